"""Pickles the messages between the driver and its workers, which hold many small arrays."""

import copyreg
import io
import pickle
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutexp.islands.messages import Delivery, Reply, Step
from cutexp.pareto.population import Population

_PROTOCOL = 5


def dumps(message: Any) -> bytes:
    """For `pickle.loads`, which gives writable arrays."""
    file = io.BytesIO()
    pickler = pickle.Pickler(file, _PROTOCOL)
    pickler.dispatch_table = copyreg.dispatch_table | _SHORTER
    pickler.dump(message)
    return file.getvalue()


def _array(array: NDArray[Any]) -> Any:
    """NumPy's own form costs several times as much, most of it for the type."""
    if array.dtype != np.float64:
        return array.__reduce_ex__(_PROTOCOL)
    return np.ndarray, (array.shape, "d", bytearray(array.tobytes()))


def _by_fields(record: Any) -> Any:
    return type(record), tuple([getattr(record, name) for name in record.__slots__])


_SHORTER: dict[type, Any] = {
    np.ndarray: _array,
    **dict.fromkeys((Population, Delivery, Step, Reply), _by_fields),
}
