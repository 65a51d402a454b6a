import gc
import json
from dataclasses import dataclass

import pytest
from hypothesis import settings

from tbn_bridge.cli.app import run

gc.set_threshold(100_000)  # As the command does.
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(autouse=True)
def no_fold_cache(monkeypatch):
    monkeypatch.setenv("TBN_BRIDGE_CACHE", "off")


@pytest.fixture
def cli(capsys):
    """Run a command line in this process."""

    def invoke(*arguments):
        code = run([str(argument) for argument in arguments])
        return Outcome(code, *capsys.readouterr())

    return invoke
