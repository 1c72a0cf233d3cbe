from pathlib import Path

import numpy as np
import pytest

import cutexp
from cutexp import InputError, load_problem
from cutexp.files.places import CONF
from cutexp.problems.problem import Problem
from tests.support import problem, write

EXAMPLE = """
name: tournage µ
constants: {dt: 6, P_max: 5}
variables:
  n:  {low: 1, high: ceil(dt), type: integer}
  df: {low: "max(1, dt - 3*n)", high: "min(3, dt - n)", unit: mm}
  v:  {low: 50, high: 500, unit: m/min, scale: log}
  f:  {low: 0.1, high: 0.9, unit: mm/rev}
formulas:
  power: 108 * f^0.75 * dr^0.95 * v / (6120 * 0.85)
  dr: (dt - df) / n
objectives:
  time: {minimize: 47.12 * n / (v * f), unit: min}
  mrr:  {maximize: v * f * dr, unit: cm3/min}
constraints:
  spindle_power: power <= P_max
"""


def test_bounds_follow_earlier_variables_and_crossed_ones_are_infeasible():
    own = load_problem(write("my.yaml", EXAMPLE))
    cube = np.array([[0, 0.5, 0.5, 0], [0.2, 1, 1, 1], [1, 0.5, 0, 0]])
    assert own.decode(cube)[:2] == pytest.approx(
        np.array([[1, 3, 50 * 10**0.5, 0.1], [2, 3, 500, 0.9]])
    )
    assert (own.score(cube).violation > 0).tolist() == [False, True, True]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_any_encoding_line_end_and_path(encoding):
    path = Path("pièce n°1.yaml")
    path.write_bytes(EXAMPLE.replace("\n", "\r\n").encode(encoding))
    assert load_problem(path).digest == load_problem(write("plain.yaml", EXAMPLE)).digest


def test_violation_is_relative_to_the_limit_on_either_side_of_a_chain():
    own = problem("constraints: {life: 25 <= 100 * x <= 45}")
    assert own.score(np.array([[0.2], [0.3], [0.9]])).violation == pytest.approx([0.2, 0, 1])


def test_choices_bring_constants_and_numbers_can_be_chosen():
    own = problem("""
        variables:
          grade: {choices: {P10: {C: 3}, K20-coated: {C: 2}}}
          nose: {choices: [0.4, 0.8, 1.2]}
        objectives: {y: {minimize: C * (nose - 0.7)^2}}
    """)
    best = cutexp.optimize(own, "random", budget=100).front.iloc[0]
    assert (best.grade, best.nose, best.y) == ("K20-coated", 0.8, pytest.approx(0.02))


def test_yaml_is_read_as_people_mean_it():
    text = """
        constants: {big: 6e11, octal: 010}
        variables: {on: {choices: [no, yes]}, n: {low: 1, high: 2}}
        objectives: {y: {minimize: n}}
    """
    own = load_problem(write("p.yaml", text))
    assert own.constants == {"big": 6e11, "octal": 10}
    assert own.spec.variables["on"].labels == ["no", "yes"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("formulas: {a: b + 1, b: 2 * a}", "depend on themselves: (a -> b -> a|b -> a -> b)"),
        ("variables: {x: {low: 0, hihg: 1}}", "variables.x.hihg'. Did you mean 'high'"),
        ("objectivs: {}", "Did you mean 'objectives'"),
        ("variables: {x: {low: 2, high: 1}}", "no value lies between"),
        ("variables: {x: {low: 0.2, high: 0.8, type: integer}}", "no value lies between"),
        ("variables: {x: {low: 0, high: 1, scale: log}}", "needs a low bound above 0"),
        ("variables: {x: {low: 0, high: 1/0}}", "not a finite number"),
        ("variables: {x: {choices: [a, b]}}", "choice among names"),
        ("variables: {x: {low: 0}}", "both 'low' and 'high'"),
        ("variables: {my x: {low: 0, high: 1}}", "cannot be a name"),
        ("constants: {x: 1}", "both constants and variables"),
        ("constants: {c: x}", "only on constants"),
        ("constraints: {c: x < 1}", "with <=, >= or =="),
        ("constraints: {c: x = 1}", "write == for an equality"),
        ("objectives: {y: {minimize: x, maximize: x}}", "either"),
        ("objectives: {y: {minimize: 2 * y}}", "depend on themselves"),
        ("results: [z]", "unknown name 'z'"),
        ("box: {y: [1, 1]}", "must differ"),
    ],
)
def test_mistakes_are_named(text, message):
    with pytest.raises(InputError, match=message):
        problem(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\na: 2", "line 2: 'a' is given twice"),
        ("a: [1", "line"),
        ("a:\n\tb: 1", "not tabs"),
        ("", "should hold keys"),
        ("- 1", "should hold keys"),
        ("a: !!python/name:os.getcwd", "could not determine a constructor"),
        ("a: &a [*a]", "limit of 100,000 values"),
        (
            "a0: &a0 [1, 1]\n"
            + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60)),
            "limit of 100,000",
        ),
        ("a: " + "[" * 40 + "]" * 40, "limit of 30 levels"),
        ("#" * 1_000_001, "limit of 1 MB"),
    ],
    ids=lambda text: text[:12],
)
def test_bad_and_huge_yaml_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        load_problem(write("p.yaml", text))


def test_constants_change_the_identity_and_the_box():
    usual, deeper = load_problem("jabri"), load_problem("jabri", dt=8)
    assert load_problem("jabri", dt=6.0).digest == usual.digest != deeper.digest
    assert (deeper.label, deeper.declared_box) == ("jabri dt=8", None)
    assert 1.15 < cutexp.optimize(deeper).hypervolume < 1.21
    with pytest.raises(InputError, match="Did you mean 'P_max'"):
        load_problem("jabri", p_max=3)


@pytest.mark.parametrize("path", sorted((CONF / "problem").glob("*.yaml")), ids=lambda p: p.stem)
def test_built_in_problems_survive_copying_and_storing(path):
    built_in, copy = (
        load_problem(path.stem),
        load_problem(write("copy.yaml", path.read_text("utf-8"))),
    )
    assert built_in.spec.source
    assert built_in.digest == copy.digest == Problem.from_json(built_in.to_json()).digest
