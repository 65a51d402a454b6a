"""Fixtures for the tests that fold."""

import importlib.util
import sys
from pathlib import Path

import pytest

from tests.support import CORPUS
from tests.thermo.designs import RECORDED


@pytest.fixture(params=["double", "real"])
def nupack(request, monkeypatch):
    """The test double, and NUPACK itself where it is installed."""
    if request.param == "real":
        return pytest.importorskip("nupack", reason="NUPACK is licensed, and not installed")
    path = Path(__file__).parent / "double" / "nupack.py"
    spec = importlib.util.spec_from_file_location("nupack", path)
    double = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(double)
    if CORPUS.is_dir():
        double.replay(
            RECORDED / "nupack4/docs_walker.json", RECORDED / "nupack3/v3.2_walker/walker.ocx-mfe"
        )
    monkeypatch.setitem(sys.modules, "nupack", double)
    return double
