"""The design as JSON."""

from tbn_bridge.formats.base import Format

FORMATS: tuple[Format, ...] = ()
