"""The JSON of scadnano, cadnano and nuad."""

from tbn_bridge.formats.base import Format

FORMATS: tuple[Format, ...] = ()
