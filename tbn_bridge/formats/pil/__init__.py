"""PIL in all its dialects, and the .strands language that extends it."""

from tbn_bridge.formats.base import Format

FORMATS: tuple[Format, ...] = ()
