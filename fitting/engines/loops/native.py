"""How a loop calls a compiled model."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numpy.typing import NDArray

Reals: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Function = TypeVar("Function", bound=Callable[..., Any])

# What a model is asked for. Its impulses follow on from IMPULSE.
CHANGE, START, OUTPUTS, IMPULSE = range(4)

# Of fastmath, only fused multiply-add: the rest would let the compiler drop the tests for NaN.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}
_INNER = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True, **OPTIONS}


def compiled(function: Function) -> Function:
    """Compile a part of a loop that allocates no array, and so needs no reference counting."""
    inner: Function = numba.njit(_nrt=False, **_INNER)(function)
    return inner


def allocating(function: Function) -> Function:
    """Compile a part of a loop that allocates arrays."""
    inner: Function = numba.njit(_nrt=True, **_INNER)(function)
    return inner


def _call(_: Any, *types: Any) -> tuple[Any, Any]:
    def generate(context: Any, builder: Any, signature: Any, given: Any) -> None:
        address, *arguments = (
            context.make_array(kind)(context, builder, value).data
            if isinstance(kind, numba.types.Array)
            else value
            for kind, value in zip(signature.args, given, strict=True)
        )
        prototype = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
        builder.call(builder.inttoptr(address, prototype.as_pointer()), arguments)

    whole, real = numba.int64, numba.float64
    return numba.void(whole, whole, real, real, *types[4:7], whole, types[8]), generate


if TYPE_CHECKING:

    def call(
        model: int, job: int, t: float, h: float, z: Reals, values: Reals, seeds: Reals, n: int,
        out: Reals,
    ) -> None:  # fmt: skip
        """Fill `out` with the job's values, then a block of derivatives for each of `n` seeds.

        `h` is 0, except to ask a small model's CHANGE for the rest of a step, after the
        slope that `out` holds.
        """

else:
    # An address is a plain number, so unlike a function it lets the loop's code be cached.
    call = numba.extending.intrinsic(
        lambda context, model, job, t, h, z, values, seeds, n, out: _call(
            context, model, job, t, h, z, values, seeds, n, out
        )
    )
