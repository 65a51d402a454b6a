from itertools import product

import pytest

from tbn_bridge.analysis.loading import loads
from tbn_bridge.design.claims import Forms, Free, Gap
from tbn_bridge.design.intent import value_of

DESIGN = """
strand a_strand = a
Gate = a( b( + ) ) @ 2
A = a @ 0
B = b @ 5
C = c @ 0
Out = a b @ 0
"""


def mix(design):
    present = (c for c in design.complexes if not (c.amount and c.amount.absent))
    return {c.name: c.amount and str(c.amount) for c in present}


@pytest.mark.parametrize(
    ("tubes", "expected"),
    [
        ("tube t = Gate, A", {"Gate": "2", "A": None}),
        ("tube t = B @ 1e+1 nM + Gate.2 @ excess", {"B": "10 nM", "Gate.2": "excess"}),
        ("tube t = mix", {"Gate": "2", "B": "5"}),
        ("tube t = mix with A @ 3 without B", {"Gate": "2", "A": "3"}),
        ("tube u = A @ 1, B\ntube t = u without a_strand", {"B": "5"}),
        ("tube u = mix without A, B\ntube t = u with a_strand", {"Gate": "2", "A": None}),
        ("tube u = C @ 1\ntube t = u", {"C": "1"}),
    ],
)
def test_a_tube_yields_its_design(tubes, expected):
    design = loads(DESIGN + tubes)
    assert mix(design.intent.design_for("t", design)) == expected
    assert design.intent.design_for(None, design) is design


@pytest.mark.parametrize(
    ("formula", "meaning"),
    [
        ("A or B and C", lambda a, b, c: a or (b and c)),
        ("not A and B", lambda a, b, c: not a and b),
        ("A xor B xor C", lambda a, b, c: a ^ b ^ c),
        ("A or B xor C and A", lambda a, b, c: a or b ^ (c and a)),
        ("not (A or B) or not not C", lambda a, b, c: not (a or b) or c),
    ],
)
def test_formulas(formula, meaning):
    table = loads(f"{DESIGN}table T\ninput A, B, C\noutput Out = {formula}\nend").intent.tables[0]
    for bits in product((False, True), repeat=3):
        inputs = dict(zip("ABC", bits, strict=True))
        assert value_of(table.outputs[0].formula, inputs) == meaning(*bits)


def test_a_table_expands_to_a_tube_a_row():
    design = loads(
        f"{DESIGN}table T\ninput A @ 1, B\noutput Out = A and B\noutput Gate = not A\nend"
    )
    rows = list(design.intent.tables[0].rows(design))
    assert [row.tube.name for row in rows] == [f"T: A={a} B={b}" for a in "01" for b in "01"]
    assert [mix(row.tube.design(design)) for row in rows] == [
        {"Gate": "2"},
        {"Gate": "2", "B": "5"},
        {"Gate": "2", "A": "1"},
        {"Gate": "2", "A": "1", "B": "5"},
    ]
    assert [e.claim for e in rows[0].expectations] == [
        Free("Out", "never"),
        Forms("Gate", "sometimes"),
    ]
    assert [e.text for e in rows[3].expectations] == ["Out can be free", "Gate never forms"]
    assert rows[3].outputs == (("Out", True), ("Gate", False))


def test_stated_levels_replace_the_usual_ones():
    design = loads(f"{DESIGN}table T\ninput A\noutput Out = A\nlow gap >= 2\nend")
    low, high = design.intent.tables[0].rows(design)
    assert [e.claim for e in low.expectations] == [Gap("Out", 2)]
    assert [e.claim for e in high.expectations] == [Free("Out", "sometimes")]
