import contextlib
import math
import re

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from fitting import InputError
from fitting.engines.expressions import Dual, Evaluator
from fitting.errors import Location
from fitting.language.parser import parse
from fitting.language.tree import Apply, Name, Number, names_in
from tests.support import model


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2 * 3", 7),
        ("2 * 3 ^ 2", 18),
        ("2 ^ 3 ** 2", 512),
        ("-2 ^ 2", -4),
        ("2 ** -1", 0.5),
        ("8 / 4 / 2", 1),
        ("8 - 4 - 2", 2),
        ("(1 + 2) * .5e1", 15),
        ("min(3, 1, 2) + max(1, 2) + abs(-4)", 7),
        ("exp(log(3)) + sqrt(4) + sin(0) + cos(0) + atan(1)", 6 + math.pi / 4),
        ("3 − 1 × 2", 1),
    ],
)
def test_arithmetic_has_its_usual_meaning(text, value):
    assert parse(text, Location("here")).value == pytest.approx(value)


@pytest.mark.parametrize("name", ["lambda", "gamma", "I", "N", "E", "in", "None", "if", "exp", "β"])
def test_any_identifier_is_a_name(name):
    assert parse(f"2 * {name}", Location("here")) == Apply("*", (Number(2), Name(name)))


def test_a_switch():
    condition = Apply("<", (Name("t"), Name("tau")))
    assert parse("a if t < tau else b", Location("here")) == Apply(
        "if", (condition, Name("a"), Name("b"))
    )


def test_a_long_sum_is_not_deep():
    assert len(names_in(parse("+".join(f"x{i}" for i in range(1500)), Location("here")))) == 1500


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("__import__('os').system('true')", 'unknown function "__import__"'),
        ("S.__class__", 'unexpected "."'),
        ("[S for S in S]", 'unexpected "["'),
        ("S[0]", 'unexpected "["'),
        ("lambda: 1", 'unexpected ":"'),
        ("S; import os", 'unexpected ";"'),
        ("'text'", 'unexpected "\'"'),
        ("exp(x=1)", 'unexpected "="'),
        ("2 S", 'an operator is missing before "S"'),
        ("expp(S)", 'Did you mean "exp"?'),
        ("exp(1, 2)", "Give it 1."),
        ("min(1)", "Give it two or more."),
        ("(S + 1", "never closed"),
        ("S +", "a value is missing"),
        ("", "a value is missing"),
        ("0,5 * S", "decimals with a point"),
        ("a if t else b", '"if" needs <'),
        ("a if t < 2", 'no "else"'),
        ("t < 2", "Write a switch as"),
        ("9**9**9", "too large"),
        ("1e999", "too large"),
        ("S / (1 / 0)", "undefined arithmetic"),
        ("(-8) ^ 0.5", "undefined arithmetic"),
        ("(" * 500 + "S" + ")" * 500, "levels of nesting"),
        ("-" * 500 + "S", "levels of nesting"),
        ("S+" * 6000 + "S", "longer than the limit"),
    ],
    ids=lambda value: value[:24],
)
def test_anything_else_is_refused_with_its_place(text, message):
    with pytest.raises(InputError, match=r"^here: ") as error:
        parse(text, Location("here"))
    assert message in str(error.value)


@given(st.text("0123456789.eExS_+-*/^(), <if=else'[minlog", max_size=30) | st.text(max_size=10))
def test_any_text_gives_a_tree_or_a_message(text):
    with contextlib.suppress(InputError):
        assert isinstance(parse(text, Location("here")), Number | Name | Apply)


TERMS = st.recursive(
    st.sampled_from(["a", "b", "2", "0.5", "3e-1"]),
    lambda part: (
        st.tuples(part, st.sampled_from(["+", " - ", "*", " / ", "**"]), part).map("".join)
        | st.tuples(st.sampled_from(["-{}", "({})", "abs({})", "cos({})", "max({}, b)"]), part).map(
            lambda pair: pair[0].format(pair[1])
        )
    ),
    max_leaves=10,
)


@given(TERMS)
def test_any_formula_means_what_it_does_in_python(text):
    values = {"a": 1.3, "b": 0.7}
    try:
        floating = re.sub(r"\b2\b", "2.0", text)
        expected = float(eval(floating, {**values, "cos": math.cos}))
        tree = parse(text, Location("here"))
    except (ArithmeticError, TypeError, InputError):
        assume(False)
    assume(abs(expected) < 1e6)
    assert tree == parse(f" ({text.replace('**', ' ^ ')}) ", Location("here"))
    given_values = {name: Dual(np.float64(value)) for name, value in values.items()}
    (found,) = Evaluator(model('[definitions];y = "1"'), [tree])(given_values)
    assert found.value == pytest.approx(expected, rel=1e-9, abs=1e-9)
