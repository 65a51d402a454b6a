import pytest

GATE = """
sequence t = TCTCCA
sequence a = CACTTCATAAATCCATCTCA
Gate = a( + ) t* @initial 100 nM
Input = t a @initial 200 nM
"""
HCR = """
length a = 6
length b = 18
length c = 6
H1 = a b( c ) @initial 1 uM
H2 = b*( a* ) c* @initial 1 uM
"""


@pytest.fixture
def gate(tmp_path):
    path = tmp_path / "gate.pil"
    path.write_text(GATE)
    return path


def test_equilibrium(cli, gate):
    outcome = cli("equilibrium", gate, "--json", "--floor", "1nM", "--magnesium", "12.5mM")
    assert outcome.code == 0 and outcome.json["complete"]
    assert outcome.json["conditions"] == {"celsius": 37, "sodium": 1, "magnesium": 0.0125}
    molar = {tuple(entry["strands"]): entry["molar"] for entry in outcome.json["complexes"]}
    assert molar == pytest.approx(
        dict.fromkeys([("Input",), ("Gate.1",), ("Input", "Gate.2")], 1e-7), rel=0.01
    )
    assert "Input + Gate.2" in cli("equilibrium", gate).out


def test_a_users_energy_changes_the_contest(cli, gate):
    complexes = cli("equilibrium", gate, "--json", "--energy", "t=0").json["complexes"]
    kept = next(entry["molar"] for entry in complexes if entry.get("name") == "Gate")
    assert kept == pytest.approx(1e-7 / 3, rel=0.01)


def test_limits_are_told(cli, gate, tmp_path):
    (tmp_path / "hcr.pil").write_text(HCR)
    assert "size cap binds" in " ".join(cli("equilibrium", tmp_path / "hcr.pil").out.split())
    assert "size cap of 1 strand binds" in cli("equilibrium", gate, "--max-size", 1).out
    for command in ("equilibrium", "compare"):
        outcome = cli(command, gate, "--time-limit", 0)
        assert outcome.code == 3 and "cut short" in outcome.out


@pytest.mark.parametrize(
    "flag, value",
    [("--floor", "lots"), ("--sodium", "150"), ("--celsius", "nan"), ("--energy", "t")],
)
def test_bad_options(cli, gate, flag, value):
    outcome = cli("equilibrium", gate, flag, value)
    assert outcome.code == 2 and flag[2:] in outcome.err


def test_compare(cli, gate):
    found = cli("compare", gate, "--engine", "viennarna", "--json").json
    assert (found["engine"], found["folds"], found["complete"]) == ("ViennaRNA", 9, True)
    assert found["mass_moved"] < 0.01
    top = found["complexes"][0]
    assert top["tbn_molar"] == pytest.approx(top["sequence_molar"], rel=0.01)
    assert "beside ViennaRNA" in cli("compare", gate, "--engine", "viennarna").out


def test_nupack_jobs(cli, gate, tmp_path):
    outcome = cli("nupack", gate, "-o", tmp_path / "job.py", "--nupack3", tmp_path / "job.v1")
    assert outcome.code == 0 and "-material dna" in outcome.err
    assert (tmp_path / "job.py").read_text() == cli("nupack", gate).out
    assert (tmp_path / "job.v1.con").read_text().split() == ["2e-07", "1e-07", "1e-07"]
    assert cli("nupack", gate, "-o", gate).code == 2 and gate.read_text() == GATE
