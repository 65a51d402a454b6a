"""The TBN text dialects."""

from tbn_bridge.formats.base import Format

FORMATS: tuple[Format, ...] = ()
