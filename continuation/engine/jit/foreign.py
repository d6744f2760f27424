"""Calls to C functions by address, which keep the model out of the kernels' types."""

import ctypes
from collections.abc import Callable
from typing import Any

from continuation.base.arrays import Floats
from continuation.engine.jit.kernels import kernel
from continuation.engine.jit.modes import declare
from continuation.model.codegen.native import NativeFunction


def call(address: int, pointers: tuple[Any, ...]) -> None:
    """Call `void function(void *, ...)`. In compiled code this is one indirect call."""
    ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * len(pointers))(address)(*map(int, pointers))


@kernel
def evaluate(function: NativeFunction, inputs: Floats, outputs: Floats) -> None:
    """Both arrays are contiguous vectors, of the lengths that the function was made for."""
    call(function.address, (outputs.ctypes.data, inputs.ctypes.data, function.context))


def _compiled_call(*arguments: Any) -> Callable[..., None]:
    from continuation.engine.jit.extensions import intrinsics

    return intrinsics.call


declare(call, _compiled_call)
