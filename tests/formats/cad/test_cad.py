import json
import random
from itertools import pairwise
from types import SimpleNamespace

import pytest
import scadnano

from tbn_bridge.analysis.loading import load, loads
from tbn_bridge.design import InputError, Modification, complement
from tbn_bridge.formats.cad.objects import design_from_object
from tests.formats.tool_files import count_refusals, damaged_json, damaged_text, has_note
from tests.support import CORPUS, corpus_json, needs_corpus


def run(forward, start, end, helix=0, **more):
    return {"helix": helix, "forward": forward, "start": start, "end": end, **more}


def drawing(*strands, **more):
    return json.dumps({"helices": [], "strands": strands, **more})


def strand(name, *domains, **more):
    return {"name": name, "domains": domains, **more}


def sites(design):
    return {s.name: " ".join(s.domains) for s in design.strands}


def lengths(design):
    return [sum(design.domain(site).length for site in s.domains) for s in design.strands]


SCADNANO = drawing(
    strand("base", run(False, 0, 12, deletions=[1], insertions=[[9, 2]]), {"loopout": 2}),
    strand(
        "left", {"extension_num_bases": 2, "name": "t"}, run(True, 0, 4, name="a", deletions=[1])
    )
    | {"sequence": "TTACG", "5prime_modification": "b", "internal_modifications": {"2": "/iCy3/"}},
    strand("right", run(True, 4, 10, insertions=[[9, 2]])),
    modifications_in_design={"b": {"idt_text": "/5Biosg/"}},
)
EMPTY = [-1, -1, -1, -1]
CADNANO = json.dumps(
    {
        "vstrands": [
            {
                "num": 0,
                "scaf": [[1, 0, 0, 1], [0, 0, 0, 2], [0, 1, 1, 2]],
                "stap": [[0, 1, -1, -1], [-1, -1, 0, 0], EMPTY],
                "loop": [0, 3, 0],
                "skip": [0, 0, 0],
            },
            {
                "num": 1,
                "scaf": [[1, 1, 0, 0], [1, 2, 1, 0], [0, 2, 1, 1]],
                "stap": [EMPTY] * 3,
                "loop": [0, 0, 0],
                "skip": [0, -1, 0],
            },
        ]
    }
)
NUAD = json.dumps(
    {
        "strands": [
            {"name": "top", "domain_names": ["x"], "starred_domain_indices": []}
            | {"3prime_modification": "/3IABkFQ/"},
            {"name": "base", "domain_names": ["t", "x"], "starred_domain_indices": [0, 1]},
        ],
        "domains": [{"name": "x", "sequence": "ACCTGA"}, {"name": "t", "pool_name": "short"}],
        "domain_pools": [{"name": "short", "length": 5}],
    }
)
NUAD_LIST = "top 1  fuel  CATTCAATAC-CCTACG\nbase  gate  TGGAGA-CGTAGG-GTATTGAATG\n"


def test_a_helix_is_cut_where_runs_end_and_names_pass_to_partners():
    design = loads(SCADNANO)
    assert sites(design) == {"base": "h0_10 h0_4* a* loose1", "left": "t a", "right": "h0_4"}
    assert lengths(design) == [15, 5, 8]
    assert [(c.strands, c.structure) for c in design.complexes] == [
        (("base", "left", "right"), ".((.+.)+)")
    ]
    assert design.domain("a").sequence == "ACG"
    assert design.strand("left").modifications == (
        Modification("/5Biosg/", "5'"),
        Modification("/iCy3/", 3),
    )


def test_a_name_that_is_faced_in_part_is_cut_everywhere():
    design = loads(
        drawing(
            strand("base", run(False, 0, 10, name="a*")),
            strand("top", run(True, 0, 6)),
            strand("invader", run(True, 0, 10, helix=1, name="a")),
        )
    )
    assert sites(design) == {"base": "a_2* a*", "top": "a", "invader": "a a_2"}
    assert [c.strands for c in design.complexes] == [("base", "top"), ("invader",)]
    assert has_note(design, "a (6) + a_2 (4)")


@pytest.mark.parametrize(
    ("name", "start", "words"), [("b", 0, "'b' faces 'a*'"), ("a", 2, "'a' and 'a*' end apart")]
)
def test_names_win_over_the_drawing_with_a_note(name, start, words):
    top = strand("top", run(True, start, start + 8, name=name))
    design = loads(drawing(top, strand("base", run(False, 0, 8, name="a*"))))
    assert sites(design) == {"top": name, "base": "a*"}
    assert has_note(design, words)


def test_mismatches_keep_each_strands_sequence():
    top = strand("top", run(True, 0, 4), sequence="AAAC")
    design = loads(drawing(top, strand("base", run(False, 0, 4), sequence="GTAT")))
    assert [design.sequence_of(s) for s in design.strands] == ["AAAC", "GTAT"]
    assert has_note(design, "Mismatched")


def test_numbers_and_names_as_other_programs_write_them():
    design = loads(drawing(strand("\x1b[32mtop\x1b[0m\0", run(True, 0.0, 8.0))))
    assert (sites(design), lengths(design)) == ({"top": "h0_0"}, [8])


def test_old_keys():
    old = {"substrands": [{"helix": 0, "right": True, "start": 0, "end": 2}], "dna_sequence": "AC"}
    design = loads(drawing(old | {"idt": {"name": "old"}}))
    assert design.sequence_of(design.strand("old")) == "AC"


def test_random_drawings_bind_exactly_the_bases_that_face_each_other():
    generator = random.Random(3)
    for _ in range(100):
        strands, spots = [], []
        for forward in (True, False):
            cuts = sorted(generator.sample(range(30), 6))
            for start, end in pairwise(cuts):
                if generator.random() < 0.8:
                    name = generator.choice([None, f"n{start}", f"n{start}*"]) if forward else None
                    strands.append(strand(f"s{len(strands)}", run(forward, start, end, name=name)))
                    spots.append(list(range(start, end))[:: 1 if forward else -1])
        design = loads(drawing(*strands))
        where = {}
        for found, offsets in zip(design.strands, spots, strict=True):
            bases = [
                (site, i if site[-1] != "*" else design.domain(site).length - 1 - i)
                for site in found.domains
                for i in range(design.domain(site).length)
            ]
            where |= dict(zip(bases, offsets, strict=True))
        assert len(where) == sum(map(len, spots))
        for (site, i), offset in where.items():
            faced = list(where.values()).count(offset) == 2
            assert where.get((complement(site), i)) == (offset if faced else None)


def test_cadnano_with_a_circular_scaffold():
    design = loads(CADNANO)
    assert sites(design) == {"SCAF0[0]1[0]": "h0_0 h0_2 h1_0", "ST0[1]0[0]": "h0_0*"}
    assert lengths(design) == [8, 5]
    assert has_note(design, "Circular")


def test_nuad():
    design = loads(NUAD)
    assert (sites(design), lengths(design)) == ({"top": "x", "base": "t* x*"}, [6, 11])
    assert design.strand("top").modifications == (Modification("/3IABkFQ/", "3'"),)


def test_nuads_list_keeps_its_boundaries():
    design = loads(NUAD_LIST)
    top, base = design.strand("top 1"), design.strand("base")
    assert base.domains[1:] == tuple(map(complement, reversed(top.domains)))
    assert len(top.domains) == 2


def test_a_scadnano_object():
    drawn = scadnano.Design(helices=[scadnano.Helix(max_offset=20)], grid=scadnano.square)
    drawn.draw_strand(0, 0).move(8).with_domain_name("a").with_name("top")
    drawn.draw_strand(0, 12).move(-12).with_name("base")
    assert sites(design_from_object(drawn)) == {"top": "a", "base": "h0_8 a*"}


def nuad_domain(name, bases=None, subdomains=()):
    return SimpleNamespace(
        name=name,
        subdomains=subdomains,
        has_sequence=lambda: bases is not None,
        sequence=lambda: bases,
        get_length=lambda: 7,
    )


def test_a_nuad_object_is_expanded_to_its_subdomains():
    whole = nuad_domain("x", subdomains=[nuad_domain("x1", "acgg"), nuad_domain("x2")])
    strands = [
        SimpleNamespace(name=name, domains=[whole], starred_domain_indices=stars)
        for name, stars in (("top", set()), ("base", {0}))
    ]
    design = design_from_object(SimpleNamespace(strands=strands))
    assert (sites(design), lengths(design)) == ({"top": "x1 x2", "base": "x2* x1*"}, [11, 11])
    whole.subdomains = [whole]
    with pytest.raises(InputError, match="its own subdomain"):
        design_from_object(SimpleNamespace(strands=strands))


def test_other_objects_are_left_alone():
    for other in ("file.sc", 3, scadnano.Design, loads(NUAD), SimpleNamespace(strands=None)):
        assert design_from_object(other) is None


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (drawing(), "holds no strands"),
        (drawing(strand("a", run(True, 0, 5)), strand("b", run(True, 4, 9))), "run the same way"),
        (drawing(strand("a", run(True, 0, 5), sequence="ACG")), "sequence has 3"),
        (drawing(strand("a", run(True, 0, "5"))), r"strands\[0\].domains\[0\].end"),
        (drawing(strand("a", run(True, 0, 10**12))), "limit"),
        (drawing(strand("a", {"loopout": 10**12})), "limit"),
        ('{"helices": [], "strands": [', "not valid JSON"),
        ('{"helices": ' + "[" * 100_000 + "]" * 100_000 + "}", "nests too deeply"),
        ('{"helices": ' + "9" * 5000 + "}", "too many digits"),
        (CADNANO.replace("[0, 1, 1, 2]", "[0, 1, 5, 2]"), "does not link back"),
        ('{"parts": [{"virtual_helices": []}]}', "cadnano 2.5"),
        (NUAD.replace('["x"]', '["y"]'), "does not list"),
    ],
    ids=lambda value: value[:24],
)
def test_refusals_name_the_cause(text, words):
    with pytest.raises(InputError, match=words):
        loads(text)


@pytest.mark.parametrize("damage", [damaged_json, damaged_text])
@pytest.mark.parametrize(
    ("format_", "text"), {"scadnano": SCADNANO, "cadnano": CADNANO, "nuad": NUAD}.items(), ids=len
)
def test_damaged_json_raises_only_input_errors(text, format_, damage):
    assert 0 < count_refusals(text, format_, damage) < 300


def test_a_damaged_list_raises_only_input_errors():
    assert 0 < count_refusals(NUAD_LIST, "nuad-sequences", rounds=60) < 60


@needs_corpus
@pytest.mark.parametrize("folder", ["scadnano", "cadnano"])
def test_strand_counts_and_lengths_are_scadnanos(folder):
    for name, expected in corpus_json(f"{folder}/expected.json").items():
        if not expected["n_strands"]:
            with pytest.raises(InputError, match="holds no strands"):
                load(CORPUS / folder / name)
            continue
        design = load(CORPUS / folder / name)
        assert sorted(lengths(design)) == sorted(expected["strand_lengths"]), name
        with_sequence = [s for s in design.strands if design.sequence_of(s)]
        assert len(with_sequence) == expected["n_strands_with_sequence"], name


@needs_corpus
def test_sequences_are_those_in_the_files():
    for path in sorted((CORPUS / "scadnano").glob("*helix*.sc")):
        stated = [s.get("sequence") for s in json.loads(path.read_text())["strands"]]
        design = load(path)
        assert [design.sequence_of(s) for s in design.strands] == stated, path


@needs_corpus
def test_nuads_json_and_list_agree():
    stem = str(CORPUS / "nuad/generated__wang2018_DLD_designed")
    one, other = load(stem + ".json"), load(stem + ".sequences_best.txt")
    assert [(s.name, one.sequence_of(s), len(s.domains)) for s in one.strands] == [
        (s.name, other.sequence_of(s), len(s.domains)) for s in other.strands
    ]
