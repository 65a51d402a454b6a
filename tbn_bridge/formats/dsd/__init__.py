"""Visual DSD and the bond syntaxes of its kin."""

from tbn_bridge.formats.base import Format

FORMATS: tuple[Format, ...] = ()
