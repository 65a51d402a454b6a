from fractions import Fraction

import pytest

from tbn_bridge.analysis.loading import load, loads
from tbn_bridge.design import Amount, Complex, Domain, InputError, Modification, Strand, claims
from tbn_bridge.design.intent import Formula, Tube
from tests.formats.reading import SAMPLES, amounts_of, refusal, strands_of
from tests.support import CORPUS, corpus_json, needs_corpus

GATE = "Gate = a( b + ) t*\nIn = t a @ 0\nOut = a b @ 0\n"


def test_a_newcomer_s_file():
    design = loads(
        "Gate = a( + ) t* @ 100 nM\nIn = t a @ 3\nstrand Fuel = a @ excess\nstrand X = t"
    )
    assert amounts_of(design) == {"Gate": "100 nM", "In": "3", "Fuel": "excess", "X": None}
    assert design.complexes[0].strands == ("Fuel", "Gate.2")


def test_declaring_only_a_few_domains_is_fine():
    design = loads("length toe = 5\nGate = left( right + ) toe*")
    assert "not declared" in design.notes[0] and design.domain("left").length is None


@pytest.mark.parametrize("name", ["version1.strands", "version1.json"])
def test_version_1_files_keep_their_meaning(name):
    design = load(SAMPLES / name)
    assert design == load(SAMPLES / "version1.strands")
    assert design.domains == (
        Domain("t", 6, "TCTCCA", toehold=True),
        Domain("a", 15),
        Domain("b 1"),
        Domain("c", 15),
    )
    assert design.strands[:4] == (
        Strand("top", ("a", "b 1"), None, (Modification("/3IAbRQSp/", "3'"),), ((1, "s1"),)),
        Strand("bottom", ("a*", "t*")),
        Strand("spare", ("c",)),
        Strand(
            "bare", (), "ACGTACGT", (Modification("/5Phos/", "5'"), Modification("Texas Red", 4))
        ),
    )
    assert design.complexes == (
        Complex("bare", ("bare",), Amount.copies(2)),
        Complex("Gate", ("top", "bottom"), Amount.molar(1e-7), "(.+)."),
        Complex('Waste, "final"', ("In", "bottom"), Amount.copies(0)),
        Complex("In", ("In",), Amount.excess(), ".."),
        Complex("Hairpin", ("Hairpin",), Amount.molar(5e-6, constant=True), "(.)"),
        Complex("Probe", ("Probe.1", "Probe.2"), Amount.molar(1e-8), "(+)."),
    )
    intent, two, none = design.intent, Amount.copies(2), Amount.copies(0)
    assert (intent.bonds, intent.celsius) == ("weighted", 25.5)
    assert intent.tubes == (
        Tube("off", (("Gate", two), ("Probe", None))),
        Tube("on", (("Gate", two), ("In", Amount.molar(1e-8)), ("Probe", none))),
        Tube("starved", (("In", none),), extends_mix=True),
    )
    assert [(e.claim, e.tube) for e in intent.expectations] == [
        (claims.Forms('Waste, "final"', "always"), "on"),
        (claims.Forms("Hairpin", "sometimes"), None),
        (claims.Forms("Gate", "never"), "on"),
        (claims.Free("top", "always"), "on"),
        (claims.Free("top", "sometimes"), None),
        (claims.Free("top", "never"), "off"),
        (claims.Gap("top", 1), "off"),
        (claims.Barrier("top", 2), "starved"),
        (claims.EveryBarrier(1), None),
        (claims.BarrierBetween(1, 2, 3), None),
        (claims.Concentration("top", "above", Fraction("5e-9")), "on"),
        (claims.Concentration("Gate", "below", Fraction("5e-13")), None),
    ]
    (table,) = intent.tables
    assert (table.base, table.inputs) == ("off", (("In", Amount.copies(3)), ("Hairpin", None)))
    assert table.outputs[0].formula == Formula(
        "or",
        (Formula("and", ("In", Formula("not", ("Hairpin",)))), Formula("xor", ("In", "Hairpin"))),
    )
    assert table.high == (claims.Free(""), claims.Concentration("", "above", Fraction("1e-8")))
    assert table.low == (claims.Gap("", 1), claims.Barrier("", 2))


@needs_corpus
def test_pil_files_mean_the_same_as_strands():
    for name in list(corpus_json("pil/expected.json"))[::3]:
        assert load(CORPUS / "pil" / name, format="strands") == load(CORPUS / "pil" / name)


def test_an_expectation_keeps_its_text_and_place():
    (expectation,) = loads(GATE + "  expect  Out   bound  # so far").intent.expectations
    assert (expectation.text, expectation.place.line) == ("Out bound", 4)


def test_a_sequence_that_contradicts_its_domains_is_noted():
    design = loads("sequence a = ACGN\nX = a\nY = a*\nsequence of X = ACGG\nsequence of Y = AAGT")
    assert design.notes == ("These sequences are not what their domains spell: Y.",)


@pytest.mark.parametrize(
    ("text", "where", "cause"),
    [
        ("version 2\nnew syntax {}", (4, None), "version 2"),
        ("expect Otu is free", (4, 8), "Did you mean 'Out'?"),
        ("expect Gate is free", (4, 8), "several strands"),
        ("expect Out is fre", (4, 15), "expect Out is free"),
        ("expct Out is free", (4, 7), "Did you mean 'expect'?"),
        ("expect Out above 10", (4, 18), "concentration"),
        ("expect gap >= 1", (4, 1), "gap of NAME"),
        ("expect barrier between 0 1 >= 2", (4, 1), "from 1"),
        ("tube off = Gate\nexpect Out is bound in of", (5, 24), "Did you mean 'off'?"),
        ("tube t = Gate, Inn @ 1", (4, 16), "Did you mean 'In'?"),
        ("tube t = Gate, Gate", (4, 16), "twice"),
        ("tube t = Gate\ntube t = In", (5, 6), "twice"),
        ("tube t = In @ 0", (4, 1), "empty"),
        ("tube mix = In", (4, 1), "own mix"),
        ("tube t = base with In", (4, 10), "no tube 'base'"),
        ("tube t = mix without Gate.2", (4, 22), "on its own"),
        ("temperature 310", (4, 1), "kelvin"),
        ("bonds weak", (4, 1), "'strong' or 'weighted'"),
        ("site s = 3 of In", (4, 1), "no domain number 3"),
        ("modify Inn 5' /5Phos/", (4, 8), "Did you mean 'In'?"),
        ('"\\q" = a', (4, 1), "bad escape"),
        ("table T\ninput In\noutput Out = Inn\nend", (6, 14), "not an input"),
        ("table T\ninput In @ 0\noutput Out = In\nend", (4, 1), "zero"),
        ("table T\noutput Out = In\nend", (4, 1), "no inputs"),
        ("table T\ninput In\noutput Gate = In\nlow gap >= 1\nend", (6, 8), "several strands"),
        ("table T\ninput In\noutput Out = In", (6, 16), "'end'"),
        ("table T\ninput In\noutput Out = " + "not " * 5000 + "In\nend", (6, 214), "limit"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_faults(text, where, cause):
    error = refusal(GATE + text, "strands")
    assert cause in str(error) and (error.place.line, error.place.column) == where


def test_a_table_has_at_most_16_inputs():
    names = [f"I{n}" for n in range(17)]
    text = "".join(f"{name} = a\n" for name in names)
    error = refusal(f"{text}table T\ninput {', '.join(names)}\noutput I0 = I1\nend")
    assert "the limit is 16" in error.problem


@pytest.fixture
def files(tmp_path):
    def write(**texts):
        """Write files whose names have _ for the dot, and read the first."""
        paths = [tmp_path / name.replace("__", "/").replace("_", ".") for name in texts]
        for path, text in zip(paths, texts.values(), strict=True):
            path.parent.mkdir(exist_ok=True)
            path.write_text(text, encoding="utf-8")
        return load(paths[0])

    return write


def test_include_takes_any_format_from_beside_the_including_file(files):
    design = files(
        main_strands='include "sub\\inner.strands"\nlength a = 7\nProbe = a( + )\nexpect m is free',
        sub__inner_strands='include "net.txt" as tbnexplorer2 with x = 4\ntube t = m\nbonds strong',
        sub__net_txt="\\UNITS: nM\nm: a, {{x}}",
    )
    assert amounts_of(design) == {"m": "4 nM", "Probe": None}
    assert strands_of(design) == {"m": "a", "Probe.2": "a*"} and design.domain("a").length == 7
    assert (design.intent.tubes[0].name, design.intent.bonds) == ("t", "strong")


def test_an_included_design_is_unchanged_however_often_it_is_included(files):
    sample = (SAMPLES / "version1.strands").read_text(encoding="utf-8")
    design = files(main_strands='include "a.strands"\ninclude "a.strands"', a_strands=sample)
    assert design == loads(sample)


@pytest.mark.parametrize(
    ("inner", "cause"),
    [
        ('include "main.strands"', "includes itself"),
        ('include "missing.pil"', "no file"),
        ('include "."', "no file"),
        ("X = b", "already defined"),
        ("Y = a(", "inner.strands:1:5"),
    ],
)
def test_include_faults(files, inner, cause):
    with pytest.raises(InputError, match=cause):
        files(main_strands='include "inner.strands"\nstrand X = a', inner_strands=inner)


@pytest.mark.parametrize(("times", "levels", "cause"), [(1, 30, "nested"), (4, 14, "200 files")])
def test_runaway_includes_are_refused(files, times, levels, cause):
    texts = {f"f{n}_strands": f'include "f{n + 1}.strands"\n' * times for n in range(levels)}
    with pytest.raises(InputError, match=cause):
        files(**texts, **{f"f{levels}_strands": "X = a"})
