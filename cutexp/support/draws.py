"""A generator's uniform draws inside a kernel.

Handing Numba the generator itself takes longer than most kernels do. So a kernel gets the addresses
that NumPy's `ctypes` interface publishes, and draws the same numbers as `rng.random()` would.
"""

import ctypes
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload
from numpy.random import Generator

Draws = tuple[int, int]  # the addresses of the function that draws, and of its state


def draws_of(rng: Generator) -> Draws:
    """Good only while `rng` lives, so never to be kept."""
    interface = rng.bit_generator.ctypes
    return ctypes.c_ssize_t.from_buffer(interface.next_double).value, interface.state_address


def uniform(draws: Draws) -> float:
    function, state = draws
    return float(ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_void_p)(function)(state))


@overload(uniform, strict=False)
def _compiled_uniform(draws: Any) -> Any:
    return lambda draws: _call(draws[0], draws[1])


@intrinsic
def _call(_: Any, function: Any, state: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, addresses: Any) -> Any:
        pointer = ir.IntType(8).as_pointer()
        kind = ir.FunctionType(ir.DoubleType(), [pointer]).as_pointer()
        target = builder.inttoptr(addresses[0], kind)
        return builder.call(target, [builder.inttoptr(addresses[1], pointer)])

    return types.float64(types.intp, types.intp), emit
