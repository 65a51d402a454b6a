"""Sequence files and order sheets."""

from tbn_bridge.formats.base import Format

FORMATS: tuple[Format, ...] = ()
