import io

import pandas as pd
import pytest

from cutexp.files.places import CONF
from tests.support import write

POINTS = """\
note,n,Vr,fr,Vf,ff,df,cost
good,1,100,0.5,100,0.3,3,1.2
=1+1,1.5,100,0.5,100,0.3,3,
heavy,1,100,0.9,600,0.3,3,
gap,1,,0.9,600,0.3,3,
"""


def test_rows_are_scored_and_never_mended(cli):
    result = cli("evaluate", "jabri", write("points.csv", POINTS))
    rows = pd.read_csv(io.StringIO(result.out))
    assert rows.note.tolist() == ["good", "'=1+1", "heavy"]
    assert rows.feasible.tolist() == [True, False, False]
    assert (rows["cost (given)"][0], rows.n[1]) == (1.2, 1.5)
    assert rows.cost[0] == pytest.approx(0.5 * 47.12389 * (1 / 50 + 1 / 30))
    assert rows.broken[1] == "n: 1.5 is not a whole number"
    assert "Vf = 600 is 100 (20%) above its bound of 500" in rows.broken[2]
    assert "rough_force: Fr = 283.381 is 83.4 (41.7%) above its limit of 200" in rows.broken[2]
    assert "left out 1 row(s) with a missing value (row 5)" in result.err


def test_constants_can_be_set(cli):
    result = cli("evaluate", "jabri", write("points.csv", POINTS), "--set", "dt=8")
    assert "n = 1 is 1 (50%) below its bound of 2" in result.out.splitlines()[1]


def test_jabris_rows_have_fractional_passes(cli):
    result = cli("evaluate", "jabri", CONF / "tables" / "jabri_table2.csv")
    assert result.out.count("is not a whole number") == 13


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("n,Vr\n1,100\n", [], "no column 'fr'"),
        (POINTS.replace("0.5", "fast"), [], "row 2, column 'fr': 'fast' is not a number"),
        (POINTS, ["--set", "depth=3"], "no constant 'depth'"),
    ],
)
def test_mistakes(cli, text, options, message):
    result = cli("evaluate", "jabri", write("points.csv", text), *options)
    assert (result.code, result.out) == (2, "")
    assert message in result.err
