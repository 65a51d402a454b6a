"""NUPACK design scripts, design results and inputs."""

from tbn_bridge.formats.base import Format

FORMATS: tuple[Format, ...] = ()
