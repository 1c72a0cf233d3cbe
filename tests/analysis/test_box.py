import numpy as np
import pytest

import cutexp
from cutexp.reference.box import box_for, fitting_box


@pytest.mark.parametrize(
    ("name", "ideal", "nadir"),
    [
        ("pymoo:dascmop1:difficulty=5", [0, 0.0985], [0.95, 1]),
        ("pymoo:mw1", [0, 0.15], [1, 1]),
        ("pymoo:dtlz3", [0, 0, 0], [1, 1, 1]),
    ],
)
def test_the_pilots_box_fits_the_front(name, ideal, nadir):
    box = box_for(cutexp.load_problem(name))
    assert [*box.ideal, *box.nadir] == pytest.approx([*ideal, *nadir], abs=0.06)


def test_a_straggler_is_left_out_and_a_long_flat_end_is_not():
    along = np.linspace(0.001, 1, 200)
    straight = np.column_stack((along, 1 - along))
    assert fitting_box(np.vstack((straight, [0, 16]))).nadir == pytest.approx((1, 0.999))
    along = np.geomspace(1e-3, 1, 200)
    assert fitting_box(np.column_stack((along, 1e-3 / along))).nadir == pytest.approx((1, 1))
