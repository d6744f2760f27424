"""Graphs compiled to machine code, by the LLVM that numba brings along."""

import ctypes
import threading
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from continuation.model.assembly import FUNCTION, assembly
from continuation.model.graph import Node
from continuation.model.special import elementary

# Optimising takes more than linear time, so longer functions are compiled without it.
LONGEST_OPTIMIZED = 10_000

_SIGNATURE = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_void_p)
_compiling = threading.Lock()


class NativeFunction(NamedTuple):
    """`void f(double *out, const double *inputs, void *context)`: re-entrant, needs no GIL."""

    address: int
    context: int


class MachineCode:
    """Code that writes `outputs`, reading each symbol from its slot. It dies with this object."""

    def __init__(self, outputs: Sequence[Node], slots: Mapping[str, int], optimize: bool) -> None:
        import llvmlite.binding as llvm

        text, length = assembly(elementary(outputs), slots)
        level = 1 if optimize and length <= LONGEST_OPTIMIZED else 0
        with _compiling:
            llvm.initialize_native_target()
            llvm.initialize_native_asmprinter()
            target = llvm.Target.from_triple(llvm.get_process_triple())
            machine = target.create_target_machine(opt=level, jit=True)
            self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(text), machine)
            self._engine.finalize_object()
            address = self._engine.get_function_address(FUNCTION)
        self.function = NativeFunction(address, 0)
        self.call = _SIGNATURE(address)
