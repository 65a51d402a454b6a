import copy

import pytest

from tbn_bridge.analysis.loading import load
from tests.solvers.barrier.checker import check_document
from tests.support import EXAMPLES

TRANSLATOR = EXAMPLES / "double_long_domain.strands"


def test_the_path_is_told_in_names(cli):
    outcome = cli("barrier", TRANSLATOR, "--release", "Signal", "--amount", "X=100nM")
    assert outcome.code == 0
    assert "Barrier to releasing Signal: 1 (proven)" in outcome.out
    assert "merge  Fuel1 + X →" in outcome.out


def test_json_holds_a_valid_path(cli):
    document = cli("barrier", TRANSLATOR, "--release", "Signal", "--json").json
    assert (document["format_version"], document["height"], document["proven"]) == (1, 2, True)
    check_document(load(TRANSLATOR), document)


def test_the_checker_refuses_a_path_that_loses_a_bond_or_skips_a_step(cli):
    design = load(TRANSLATOR)
    document = cli("barrier", TRANSLATOR, "--release", "Signal", "--json").json
    with pytest.raises(AssertionError):
        check_document(design, document | {"path": document["path"][::-1]})
    forged = copy.deepcopy(document)
    whole = forged["steps"][0]["before"][0]
    parts = [{"strands": {name: 1}} for name in whole["strands"]]
    rest = [polymer for polymer in forged["path"][0] if polymer["strands"] != whole["strands"]]
    forged["path"][1:] = [rest + [part | {"count": 1} for part in parts]]
    forged["steps"] = [{"kind": "split", "before": [whole], "after": parts, "height": -1}]
    forged |= {"release": None, "height": 0, "lower_bound": 0}
    with pytest.raises(AssertionError):
        check_document(design, forged)


def test_never_is_an_answer(cli):
    arguments = ("barrier", TRANSLATOR, "--release", "Signal", "--only", "Reporter")
    outcome = cli(*arguments)
    assert outcome.code == 0
    assert "Signal can never be released" in outcome.out
    document = cli(*arguments, "--json").json
    assert [document[key] for key in ("height", "proven", "path")] == [None, True, []]


def test_between(cli, tmp_path):
    path = tmp_path / "gate.txt"
    path.write_text("a* b* c* d* >G\na b >H1\nc d >H2\na c >V1\nb d >V2\n")
    outcome = cli("barrier", path, "--between", 2, 1)
    assert "from stable configuration 2 to 1: 2 (proven)" in outcome.out


def test_out_of_time_is_undecided(cli):
    outcome = cli("barrier", TRANSLATOR, "--release", "Signal", "--time-limit", 0)
    assert outcome.code == 3
    assert "not proven" in outcome.out


def test_a_goal_is_required(cli):
    outcome = cli("barrier", TRANSLATOR)
    assert outcome.code == 2
    assert "--release NAME" in outcome.err
