from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tbn_bridge.analysis.loading import load, loads
from tbn_bridge.design import Design, Domain, InputError, Strand
from tbn_bridge.formats.polymer_lists import Filter, polymer_text, read_filters, read_polymers
from tbn_bridge.formats.source import Source
from tests.support import CORPUS, needs_corpus


@pytest.fixture(scope="module")
def design():
    return loads("gate: a* b*\na b\nleft: a\ntwin: a\n9[0] b\n", format="tbn")


def test_monomers_are_found_by_name_by_sites_or_by_both(design):
    text = "# list\n\ngate\n# no end\n2|b   a # c\n \n\nb* a*\n3 | left: a\nleft\n\n9[0] b\n\ngate"
    assert read_polymers(Source.from_text(text), design) == [
        {"gate": 1, "a b": 2},
        {"gate": 1, "left": 4},
        {"9[0] b": 1},
        {"gate": 1},
    ]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("gaet", "Did you mean 'gate'"),
        ("a", "Name one: left, twin"),
        ("left: b", "has other sites"),
        ("0 | gate", "count is zero"),
        ("2 |", "expected a name"),
        ("gate | 2", "found '|'"),
        ("9" * 30 + " | gate", "limit of 18 digits"),
        (r'"a\q"', "not a JSON string"),
    ],
)
def test_a_bad_line_is_pointed_at(design, line, message):
    with pytest.raises(InputError) as caught:
        read_polymers(Source.from_text(f"gate\ngate\n\n{line}\n"), design)
    assert message in str(caught.value)
    assert caught.value.place.line == 4


@given(
    st.lists(st.text(min_size=1) | st.text('ab #|"′:2\\\n', min_size=1), min_size=1, unique=True)
)
def test_any_names_read_back(names):
    design = Design((Domain("x"),), tuple(Strand(name, ("x",)) for name in names), ())
    polymers = [tuple((name, n) for n, name in enumerate(names, 1)), ((names[0], 1),)]
    text = "".join(polymer_text(polymers, "two\nlines"))
    assert read_polymers(Source.from_text(text), design) == list(map(dict, polymers))


@needs_corpus
def test_tbnexplorer2s_own_list():
    design = load(CORPUS / "tbn/explorer__and_gate_noAnoB.tbn")
    path = CORPUS / "tbn/explorer__and_gate_noAnoB_on-target.tbnpolys"
    polymers = read_polymers(Source.from_path(path), design)
    assert [polymer.total() for polymer in polymers] == [2, 3, 2]
    assert polymers[0] == {"c1* c2*": 1, "C": 1}


def test_filters(design):
    source = Source.from_text('# either\nCONTAINS gate left left\nexactly "a b"\n')
    assert read_filters(source, design) == [
        Filter(Counter(gate=1, left=2), exact=False),
        Filter(Counter({"a b": 1}), exact=True),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("FREE gate", "1:1: there is no filter 'FREE'"),
        ("CONTAINS", "has no names"),
        ("CONTAINS gate lfet", "1:15: there is no complex or strand 'lfet'"),
        ("# nothing", "has 0 filters"),
    ],
)
def test_bad_filters(design, text, message):
    with pytest.raises(InputError, match=message):
        read_filters(Source.from_text(text), design)
