"""Identifiers, and companies' names."""

import pytest
from hypothesis import given, settings, strategies as st
from stdnum import isin

from exday.domain.companies import may_be_one_company
from exday.domain.values import check_digit, checked_isin


@pytest.mark.parametrize("real", ["GB0033986497", "DE0008404005", "DE000BASF111", "NL00150003E1"])
def test_a_real_isin_passes_and_no_other_last_digit_does(real):
    assert checked_isin(real) == real
    for digit in set("0123456789") - {real[-1]}:
        with pytest.raises(ValueError, match=f"should be {real[-1]}"):
            checked_isin(real[:-1] + digit)


@settings(derandomize=True, max_examples=200)
@given(st.text("0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ", min_size=11, max_size=11))
def test_the_check_digit_is_that_of_python_stdnum(stem):
    assert check_digit(stem) == isin.calc_check_digit(stem)


@pytest.mark.parametrize(
    "text", ["de000basf111", "DE000BASF11", "DE000BASF1111", "D1000BASF111", "DE000BÄSF111"]
)
def test_what_has_not_the_shape_of_an_isin_is_refused(text):
    with pytest.raises(ValueError, match="two letters"):
        checked_isin(text)


@pytest.mark.parametrize(
    ("name", "other", "is_one"),
    [
        ("Müller Werke AG", "MUELLER", True),
        ("FUT ON MULLER", "Müller Werke AG", True),
        ("Müller Werke AG", "Müller Bank AG", False),
        ("AG", "Müller AG", False),
    ],
)
def test_a_name_is_another_names_company_if_it_is_a_short_form_of_it(name, other, is_one):
    assert may_be_one_company(name, other) == is_one
