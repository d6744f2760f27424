"""Makes a kernel's object code a function of Python's. It needs llvmlite, and not numba."""

import ctypes
import pickle
from collections.abc import Callable, Sequence
from contextlib import suppress
from contextvars import ContextVar
from typing import Any, NamedTuple, NoReturn

from continuation.base.errors import ModelError
from continuation.engine.jit.internals import helpers
from continuation.model.codegen import c_library, object_code

ENTRANCE = "enter"
# Places in the tuple that the entrance gets as its `self`.
REFUSAL, RAISER, IS_BRIEF, DELEGATE, FIRST_CLASS = range(5)
_METH_VARARGS = 1

WAIT_FOR_CALL: ContextVar[Callable[[int, int], object] | None] = ContextVar("wait", default=None)
"""Takes the addresses of a kernel and of its arguments, and returns once it has been run."""


class KernelCode(NamedTuple):
    image: bytes
    needs: Sequence[str]
    """The names from outside that it uses."""
    may_need: Sequence[str]
    """Functions of the C library, which LLVM calls where the processor has no instruction."""
    is_portable: bool = True
    """False if it holds an address that only its own process can use."""


class _MethodDefinition(ctypes.Structure):
    _fields_ = (
        ("name", ctypes.c_char_p),
        ("function", ctypes.c_void_p),
        ("flags", ctypes.c_int),
        ("doc", ctypes.c_char_p),
    )


_new_function = ctypes.PYFUNCTYPE(
    ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.c_void_p
)(("PyCFunction_NewEx", ctypes.pythonapi))
_keep_forever = ctypes.PYFUNCTYPE(None, ctypes.py_object)(("Py_IncRef", ctypes.pythonapi))


class LoadedKernel:
    def __init__(self, code: KernelCode) -> None:
        _bind(code)
        self._engine, address = object_code.load(code.image, ENTRANCE)
        self._definition = _MethodDefinition(b"kernel", address, _METH_VARARGS, None)
        _keep_forever(self)  # a thread may still be in the code as Python shuts down

    def expecting(self, classes: Sequence[type], is_brief: bool) -> Callable[..., Any]:
        """The kernel, which returns NotImplemented for arguments of another signature."""
        constants = (NotImplemented, _raise, is_brief, _delegate, *classes)
        return _new_function(ctypes.addressof(self._definition), constants, None)


def _delegate(function: int, frame: int) -> bool:
    """False if the entrance has to make the call itself."""
    if wait_for_call := WAIT_FOR_CALL.get():
        wait_for_call(function, frame)
    return wait_for_call is not None


def _raise(pickled: bytes) -> NoReturn:
    cls, arguments, _ = pickle.loads(pickled)
    raise cls(*arguments)


def _bind(code: KernelCode) -> None:
    """LLVM would end the process over a name that it cannot find."""
    import llvmlite.binding as llvm

    for name in (*code.needs, *code.may_need):
        if address := _address_of(name):
            llvm.add_symbol(name, address)
        elif name in code.needs and not llvm.address_of_symbol(name):
            _bind_numbas_helpers()
            if not llvm.address_of_symbol(name):
                raise RuntimeError(f"a kernel needs {name}, which cannot be found")


def _address_of(name: str) -> int | None:
    if name.startswith(("Py", "_Py")):
        function = getattr(ctypes.pythonapi, name, None)
        return function and ctypes.cast(function, ctypes.c_void_p).value
    with suppress(ModelError):
        return helpers.address_of(name) or c_library.address_of(name)
    return None


def _bind_numbas_helpers() -> None:
    """The slow and documented way: numba tells LLVM of its C library before it compiles."""
    import numba

    numba.njit(lambda: None)()
