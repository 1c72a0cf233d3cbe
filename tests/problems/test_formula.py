import math

import numpy as np
import pytest

from cutexp import InputError
from cutexp.expressions.formula import FUNCTIONS, MAX_DEPTH, MAX_LENGTH
from tests.support import problem


def value(formula, x=0.3):
    return problem().compute([formula], np.array([[x]]))[0, 0]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("-x^2", -0.09),
        ("2^3^2 + x**-1", 512 + 1 / 0.3),
        ("2 * x^2 / 4", 0.045),
        ("x^7 + x^2.5", 0.3**7 + 0.3**2.5),
        ("6e11 / 1E11 − 2 × pi", 6 - 2 * math.pi),
        ("min(3, x, 2) + max(x, -1)", 0.6),
        ("round(x + 2.2) + floor(-x) + ceil(x)", 3),
        ("where(x <= 0.3, 1, 2) + where(x < 0.3, 10, 20)", 21),
        ("where(x >= 0.3, 1, 2) + where(x > 0.3, 10, 20)", 21),
        ("ln(x) + abs(-x)", math.log(0.3) + 0.3),
    ],
)
def test_arithmetic(formula, expected):
    assert value(formula) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize("name", [name for name in FUNCTIONS if hasattr(math, name)])
def test_functions_agree_with_python_on_variables_and_on_numbers(name):
    assert value(f"{name}(x)") == pytest.approx(getattr(math, name)(0.3), rel=1e-15)
    assert value(f"{name}(0.3)") == getattr(math, name)(0.3)


@pytest.mark.parametrize("formula", ["sqrt(-x)", "1 / (x - 0.3)", "min(log(-x), 1)", "9^9^9^9"])
def test_undefined_values_are_not_finite(formula):
    assert not math.isfinite(value(formula))


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("open('f')", "unknown function 'open'"),
        ("x.real", "holds only numbers"),
        ("[x]", "holds only numbers"),
        ("'x'", "holds only numbers"),
        ("x // 2", "holds only numbers"),
        ("x <= 2", "holds only numbers"),
        ("True", "holds only numbers"),
        ("0,5 * x", "Write 0.5"),
        ("x # + 1", "is not arithmetic"),
        ("2 x", "cannot read"),
        ("sqr(x)", "Did you mean 'sqrt'"),
        ("X", "Did you mean 'x'"),
        ("min(x)", "2 or more"),
        ("where(x, 1, 2)", "one comparison"),
        ("1e999", "too large"),
    ],
)
def test_anything_else_is_refused(formula, message):
    with pytest.raises(InputError, match=message):
        value(formula)


def test_limits_of_size():
    assert value("+".join(["x"] * MAX_DEPTH)) == pytest.approx(0.3 * MAX_DEPTH)
    for formula in ("-" * 5000 + "x", "+".join(["x"] * 9000), "x" + " " * MAX_LENGTH):
        with pytest.raises(InputError, match="limit of"):
            value(formula)
    with pytest.raises(InputError, match="nested"):
        value("(" * 5000 + "x" + ")" * 5000)
