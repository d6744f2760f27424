"""Solves eight linear systems at once, one in each lane of a SIMD register.

numba does not keep such a sum in a vector register by itself, so the innermost loop is written
in LLVM's own terms.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload

from continuation.engine.jit import kernel
from continuation.results.arrays import Floats

LANES = 8


@kernel
def solve_lanes(matrix: Floats) -> None:
    """Turn [A | B], of shape (n, n + r, LANES), into [junk | A^-1 B] by Crout's method.

    Lanes cannot pivot apart, so A must do without. A zero pivot gives values that are not finite.
    """
    size, width = matrix.shape[0], matrix.shape[1]
    for k in range(size):
        for row in range(k, size):
            reduce_entry(matrix, row, k, 0, k, False)
        for lane in range(LANES):
            matrix[k, k, lane] = 1.0 / matrix[k, k, lane]
        for column in range(k + 1, width):
            reduce_entry(matrix, k, column, 0, k, True)
    for row in range(size - 2, -1, -1):
        for column in range(size, width):
            reduce_entry(matrix, row, column, row + 1, size, False)


def reduce_entry(matrix: Floats, i: int, j: int, first: int, stop: int, scaled: bool) -> None:
    """m[i, j] -= sum of m[i, k] m[k, j] for first <= k < stop; then, if scaled, *= m[i, i]."""
    matrix[i, j] -= (matrix[i, first:stop] * matrix[first:stop, j]).sum(axis=0)
    if scaled:
        matrix[i, j] *= matrix[i, i]


@intrinsic
def _emit_reduction(_: Any, matrix: Any, i: Any, j: Any, first: Any, stop: Any, scaled: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        row, column, start, end, is_scaled = arguments[1:]
        width = builder.extract_value(array.shape, 1)
        entries = builder.bitcast(array.data, ir.VectorType(ir.DoubleType(), LANES).as_pointer())

        def address(r: Any, c: Any) -> Any:
            return builder.gep(entries, [builder.add(builder.mul(r, width), c)])

        def entry(r: Any, c: Any) -> Any:
            return builder.load(address(r, c), align=8)

        total = cgutils.alloca_once_value(builder, entry(row, column))
        with cgutils.for_range(builder, end, start=start) as loop:
            product = builder.fmul(entry(row, loop.index), entry(loop.index, column))
            builder.store(builder.fsub(builder.load(total), product), total)
        with builder.if_then(is_scaled):
            builder.store(builder.fmul(builder.load(total), entry(row, row)), total)
        builder.store(builder.load(total), address(row, column), align=8)
        return context.get_dummy_value()

    return types.void(matrix, *[types.intp] * 4, types.boolean), generate


@overload(
    reduce_entry,
    strict=False,
    jit_options={"_nrt": False, "fastmath": {"contract"}, "forceinline": True},
)
def _compiled_reduction(matrix: Any, *indices: Any) -> Any:
    if matrix.layout != "C":
        return None
    return lambda m, i, j, first, stop, scaled: _emit_reduction(m, i, j, first, stop, scaled)
