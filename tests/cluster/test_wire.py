import pickle

import numpy as np
import pytest

from cutexp.cluster.wire import dumps
from cutexp.islands.messages import Reply
from cutexp.pareto.population import Population

TABLE = np.array([[1.5, np.inf, -0.0], [np.nan, 1e-320, 7]])


@pytest.mark.parametrize(
    "array",
    [
        TABLE,
        TABLE.T,
        TABLE[:, ::2],
        TABLE[:, :0],
        TABLE[:0],
        np.array(2.0),
        np.arange(3),
        TABLE > 1,
    ],
)
def test_an_array_arrives_with_the_same_bits_and_can_be_written_to(array):
    arrived = pickle.loads(dumps(array))
    assert (arrived.shape, arrived.dtype) == (array.shape, array.dtype)
    assert arrived.tobytes() == array.tobytes()
    assert arrived.flags.writeable


def test_a_reply_keeps_each_field_in_its_place():
    points = Population(TABLE, TABLE[:, :2], np.array([0.0, 1.0]), TABLE[:, :0])
    reply = Reply("run", 3, 0.5, 100, 2, b"state", points, error="why", handed_over=True)
    assert repr(pickle.loads(dumps([reply]))) == repr([reply])
