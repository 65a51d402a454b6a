import pytest

from tbn_bridge.analysis.loading import load, loads
from tbn_bridge.formats.renaming import losses, respell, unique_names
from tests.formats.reading import SAMPLES, strands_of


def test_a_name_that_needs_no_change_keeps_its_spelling():
    design, notes = respell(loads('X = "a b"* a_b'), lambda name: name.replace(" ", "_"))
    assert strands_of(design) == {"X": "a_b_2* a_b"}
    assert notes == ("Renamed domains: 'a b' to 'a_b_2'.",)


def test_one_namespace():
    design, _ = respell(loads("a = a a*"), str, one_namespace=True)
    assert strands_of(design) == {"a_2": "a a*"}
    assert [(c.name, c.strands) for c in design.complexes] == [("a_3", ("a_2",))]


def test_names_stay_unique_under_a_length_limit():
    names = unique_names([f"long{n}" for n in range(30)], lambda name: name[:4])
    assert len(set(names)) == 30 and max(map(len, names)) == 4


def test_losses_name_only_what_the_design_has():
    assert losses(loads("strand s = a a*"), set()) == ()
    full = load(SAMPLES / "version1.strands")
    assert len(losses(full, set())) == 10 and len(losses(full, {"sequences", "intent"})) == 7
    with pytest.raises(ValueError, match="unknown"):
        losses(full, {"length"})
