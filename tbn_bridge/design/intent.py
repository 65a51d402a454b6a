"""What a designer says should hold."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Intent:
    """The tubes and expectations of a design."""
