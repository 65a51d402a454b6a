import pytest

from tbn_bridge.analysis.loading import load, loads
from tbn_bridge.design import InputError, complement
from tests.formats.tool_files import amounts, count_refusals, has_note, spelled
from tests.support import CORPUS, needs_corpus

TOP, BASE = "CATTCAATACCCTACG", "TGGAGACGTAGGGTATTGAATG"
NPO = f"""\
physical :
    temperature[K]: 296.150000
sequences:
    domains:
        x : {TOP}
        t : TCTCCA
    strands:
        top : {TOP}
        base : {BASE}
physical results:
  - name: -default
    structures:
      - name: gate
        structure: {"(" * 16}+......{")" * 16}
        sequence:  {TOP}+{BASE}
    tubes:
      - name: start
        complexes:
          - name: gate
            target concentration: 1.000000e-07
"""
INPUT = f"% two strands\n2\n{TOP}\n{BASE.lower()}\n3\n"
ANALYSIS = (
    f"% NUPACK 3.2.0\n%   2: 5.0e-06 Molar\n% id sequence\n%  1 {TOP}\n%  2 {BASE}\n1\t1\t0\n"
)
PRINTED = (
    f"Domain results:\nDomain Sequence\n x {TOP}\n t TCTCCA\n\n"
    f"Strand results:\nStrand Sequence\n Strand A {TOP}\n base {BASE}\n\n"
    "Objective function:\n Weighted ensemble defect 0.01\n"
)
WEB = f"0.5 %gate: {TOP}+{BASE} \n0.1 %out: {TOP}\0\n"
PASTED = f"#5.1\t1.9\nM1\t{TOP}\t\nM2\t{BASE}\n#5.2\t2.0\nM1\tACGT\nM2\tTTTT\n"


def test_a_design_result_gives_back_the_domains():
    design = loads(NPO)
    assert (spelled(design), amounts(design)) == ({"gate": ["x", "t* x*"]}, {"gate": "100 nM"})
    assert design.complexes[0].structure == "(+.)"
    assert design.intent.celsius == 23


def test_printed_design_results_give_back_the_domains():
    assert spelled(loads(PRINTED)) == {"Strand A": ["x"], "base": ["t* x*"]}


@pytest.mark.parametrize("text", [INPUT, ANALYSIS, WEB, PASTED])
def test_bare_sequences_get_inferred_domains(text):
    design = loads(text)
    top, base = design.strands
    assert [design.sequence_of(top), design.sequence_of(base)] == [TOP, BASE]
    assert top.domains == (complement(base.domains[1]),)


def test_only_the_first_trial_is_read():
    assert has_note(loads(PASTED), "several trials")


def test_concentrations_come_from_the_con_file(tmp_path):
    (tmp_path / "job.in").write_text(INPUT)
    assert has_note(load(tmp_path / "job.in"), "No .con file")
    (tmp_path / "job.con").write_text("1e-6\n2.5e-7 % less\n")
    assert amounts(load(tmp_path / "job.in")) == {"strand1": "1 uM", "strand2": "250 nM"}
    with pytest.raises(InputError, match="holds no sequences"):
        load(tmp_path / "job.con")
    (tmp_path / "job.con").write_text("1e-6\n")
    with pytest.raises(InputError, match="each of the 2 strands"):
        load(tmp_path / "job.in")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("3\nACGT\nTTTT\n2\n", "announces 3 strands, but lists 2"),
        ("Complex results:\n Complex Pfunc dG\n0 (a) 1.0 0.0\n", "holds no sequences"),
    ],
)
def test_refusals_name_the_cause(text, words):
    with pytest.raises(InputError, match=words):
        loads(text)


@pytest.mark.parametrize(
    ("text", "format_"),
    [
        (NPO, "nupack-design"),
        (INPUT, "nupack-in"),
        (ANALYSIS, "nupack-output"),
        (PRINTED, "nupack-output"),
        (WEB, "nupack-web"),
    ],
)
def test_damaged_text_raises_only_input_errors(text, format_):
    assert 0 < count_refusals(text, format_, rounds=100) < 100


@needs_corpus
@pytest.mark.parametrize(
    ("result", "script"),
    [
        ("dicer-design_0.npo", "v2_dicer-design.np"),
        ("stickman_tube_0.npo", "v2_stickman_tube.np"),
        ("hcr-design.out", "v1_hcr-design.np"),
    ],
)
def test_results_agree_with_the_scripts_that_made_them(result, script):
    designed = load(CORPUS / f"nupack/np_results/caltech32_{result}")
    planned = load(CORPUS / f"nupack/np/caltech32_{script}")
    assert spelled(designed) == spelled(planned)
    assert {c.name: c.structure for c in designed.complexes} == {
        c.name: c.structure for c in planned.complexes
    }
    assert {t.name: dict(t.contents) for t in designed.intent.tubes} == {
        t.name: dict(t.contents) for t in planned.intent.tubes
    }


@needs_corpus
def test_the_rest_of_the_corpus_is_read_or_holds_no_sequences():
    paths = [p for p in sorted((CORPUS / "nupack").rglob("*")) if p.is_file()]
    for path in (path for path in paths if path.parent.name != "np"):
        if path.suffix in (".con", ".list"):
            with pytest.raises(InputError, match="holds no sequences"):
                load(path)
        else:
            design = load(path)
            assert all(design.sequence_of(strand) for strand in design.strands), path
