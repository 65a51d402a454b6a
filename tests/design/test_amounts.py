import pytest
from hypothesis import given
from hypothesis import strategies as st

from tbn_bridge.design import Amount, InputError, Place, format_molar


@given(st.floats(min_value=0, max_value=1000).filter(lambda value: value == 0 or value > 1e-30))
def test_a_concentration_reads_back_exactly(molar):
    assert Amount.parse(str(Amount.molar(molar))) == Amount.molar(molar)


@pytest.mark.parametrize("text", ["100nM", "0.1 µM", "1e-7 M", "1E5pM"])
def test_spellings(text):
    assert Amount.parse(text) == Amount.molar(1e-7)


@pytest.mark.parametrize("text", ["", "-1", "2.5", "25nm", "1e999999", "nan", "1e13", "9000 M"])
def test_what_is_no_amount(text):
    with pytest.raises(InputError):
        Amount.parse(text)


def test_rounding_can_change_the_unit():
    assert [format_molar(m) for m in (0.99996e-6, 1.234e-10, 0)] == ["1 uM", "123 pM", "0 nM"]


def test_an_error_points_at_the_fault():
    error = InputError("bad", "Mend it.", Place("f.pil", 3, 5, "F = tb x", 2))
    assert str(error) == "f.pil:3:5: bad. Mend it.\n  F = tb x\n      ^^"
