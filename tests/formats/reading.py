"""Short ways to read a text and look at the result."""

from pathlib import Path

import pytest

from tbn_bridge.analysis.loading import loads
from tbn_bridge.design import InputError

SAMPLES = Path(__file__).parent / "samples"


def strands_of(design):
    return {strand.name: " ".join(strand.domains) for strand in design.strands}


def amounts_of(design):
    return {c.name: c.amount and str(c.amount) for c in design.complexes}


def refusal(text, format=None, **options):
    with pytest.raises(InputError) as caught:
        loads(text, format=format, **options)
    return caught.value
