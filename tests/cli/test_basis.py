import os

import pytest

from tbn_bridge.analysis.basis import basis
from tbn_bridge.cli.commands import basis as command
from tbn_bridge.report import basis as view
from tbn_bridge.solvers.basis import completion
from tbn_bridge.solvers.basis.external import find_program

needs_a_shell = pytest.mark.skipif(os.name != "posix", reason="the stand-in is a shell script")


@pytest.fixture
def grid(tmp_path):
    path = tmp_path / "grid.tbn"
    path.write_text("a* b* c* d* >G\na b >H1\nc d >H2\na c >V1\nb d >V2\n")
    return path


@pytest.fixture
def huge(tmp_path):
    """Any thirty of forty strands saturate G."""
    path = tmp_path / "huge.tbn"
    path.write_text("30(a*) >G\n" + "".join(f"a >A{number}\n" for number in range(40)))
    return path


def test_the_list(cli, grid):
    outcome = cli("basis", grid, "--containing", "G")
    assert outcome.code == 0
    assert "\n  G + H1 + H2\n  G + V1 + V2\n" in outcome.out
    assert "Polymer basis: 6 polymers." in outcome.out
    assert "Selected: 2 polymers." in outcome.out


def test_streamed_json_is_the_document(cli, grid, monkeypatch):
    monkeypatch.setattr(view, "_BATCH", 4)
    document = cli("basis", grid, "--json").json
    assert document == view.as_json(basis(grid))
    assert (document["format_version"], document["size"], document["complete"]) == (1, 6, True)
    assert document["polymers"][-1] == {"strands": {"G": 1, "V1": 1, "V2": 1}}
    assert cli("basis", grid, "--json", "--unexpected").json["polymers"] == []
    assert "polymers" not in cli("basis", grid, "--json", "--count").json


def test_a_written_list_reads_back(cli, grid, tmp_path):
    path = tmp_path / "all.tbnpolys"
    size = cli("basis", grid, "--unsaturated", "-o", path, "--json").json["size"]
    assert path.read_text() == cli("basis", grid, "--unsaturated", "-o", "-").out
    compared = cli("basis", grid, "--expected", path, "--json").json
    assert (compared["size"], len(compared["missing"])) == (0, size - 6)
    assert "Expected, but not in this basis" in cli("basis", grid, "--expected", path).out


@pytest.mark.parametrize(
    ("flags", "reason"), [(["--time-limit", 0], "time"), (["--memory-limit", 1e-9], "memory")]
)
def test_a_limit_leaves_it_undecided(cli, grid, flags, reason):
    outcome = cli("basis", grid, "--json", *flags)
    assert (outcome.code, outcome.json["complete"], outcome.json["stopped"]) == (3, False, reason)
    assert len(outcome.json["polymers"]) == 4
    assert "at least 4 polymers" in cli("basis", grid, *flags).out


def test_ctrl_c_says_what_is_known(cli, grid, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(completion, "Extension", interrupt)
    outcome = cli("basis", grid)
    assert outcome.code == 130
    assert "at least 4 polymers" in outcome.out
    assert "Stopped by Ctrl-C" in outcome.out


def test_an_endless_list_is_counted_refused_or_cut(cli, huge, monkeypatch):
    assert cli("basis", huge, "--count", "--json").json["size"] > 10**19
    refused = cli("basis", huge)
    assert refused.code == 2
    assert "Use --count" in refused.err
    monkeypatch.setattr(command, "_SECONDS_TO_LIST", 0)
    cut = cli("basis", huge, "--json", "--time-limit", 0.3)
    assert (cut.code, cut.json["complete"], cut.json["stopped"]) == (3, False, "time")


@pytest.mark.parametrize("engine", ["4ti2", "normaliz"])
def test_the_engines_agree(cli, grid, engine):
    if not find_program(engine):
        pytest.skip(f"needs {engine}")
    flags = ("--json", "--unsaturated")
    assert cli("basis", grid, *flags, "--engine", engine).json == cli("basis", grid, *flags).json


def test_a_missing_engine_is_named(cli, grid, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    outcome = cli("basis", grid, "--engine", "normaliz")
    assert outcome.code == 2
    assert "normaliz is not on the PATH" in outcome.err


@needs_a_shell
@pytest.mark.parametrize(
    ("script", "code", "message"),
    [
        ("echo no luck; exit 7", 2, "code 7: no luck"),
        ("echo nonsense > basis.out", 2, "cannot be read"),
        ("exec sleep 30", 3, "time limit"),
    ],
)
def test_an_engine_that_fails_or_stalls(cli, grid, monkeypatch, tmp_path, script, code, message):
    program = tmp_path / "normaliz"
    program.write_text(f"#!/bin/sh\n{script}\n")
    program.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    outcome = cli("basis", grid, "--engine", "normaliz", "--time-limit", 0.2 if code == 3 else 60)
    assert outcome.code == code
    assert message in outcome.out + outcome.err
