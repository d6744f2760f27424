"""The C function through which Python calls a kernel.

numba's own needs numba's C library and its dispatcher. This one needs only Python: it checks and
unpacks the arguments, runs the kernel, and returns its result or raises its error.
"""

import ctypes
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import callconv, cgutils

from continuation.engine.jit.internals.arguments import (
    BIT,
    INT,
    LONG,
    OBJECT,
    SIZE,
    Readers,
    call_python,
    has_error,
    item_of,
    numba_type,
)
from continuation.engine.jit.internals.references import Reference
from continuation.engine.jit.loading import (
    DELEGATE,
    ENTRANCE,
    FIRST_CLASS,
    IS_BRIEF,
    RAISER,
    REFUSAL,
)
from continuation.engine.jit.signatures import Group

_NULL, _VOID = OBJECT(None), ir.VoidType()
# The fields of a call's frame. It is on the heap, so that it can wait while others use the stack.
_VALUES, _RESULT, _HAS_FAILED, _HAS_RAISED, _EXCEPTION = range(5)


def entrance(context: Any, kernel: Any, form: Group) -> Any:
    """A module with `PyObject *enter(PyObject *constants, PyObject *arguments)`."""
    module = context.create_module(ENTRANCE)
    held = map(context.get_value_type, (numba_type(form), kernel.signature.return_type))
    layout = ir.LiteralStructType([*held, BIT, BIT, callconv.excinfo_ptr_t])
    answer = _answer(context, module, kernel, form, layout)

    function = ir.Function(module, ir.FunctionType(OBJECT, [OBJECT, OBJECT]), ENTRANCE)
    builder = ir.IRBuilder(function.append_basic_block())
    memory = call_python(builder, "PyMem_Malloc", OBJECT, SIZE(context.get_abi_sizeof(layout)))
    with builder.if_then(cgutils.is_null(builder, memory)):
        builder.ret(call_python(builder, "PyErr_NoMemory", OBJECT))
    result = builder.call(answer, [*function.args, builder.bitcast(memory, layout.as_pointer())])
    call_python(builder, "PyMem_Free", _VOID, memory)
    builder.ret(result)
    return module


def _answer(context: Any, module: Any, kernel: Any, form: Group, layout: Any) -> Any:
    """`PyObject *answer(PyObject *constants, PyObject *arguments, frame *)`."""
    prototype = ir.FunctionType(OBJECT, [OBJECT, OBJECT, layout.as_pointer()])
    function = ir.Function(module, prototype, "answer")
    builder = ir.IRBuilder(function.append_basic_block())
    constants, arguments, frame = function.args
    fields = _fields(builder, frame)

    reader = Readers(context, module).of(form)
    fits = builder.call(reader, [arguments, constants, SIZE(FIRST_CLASS), fields[_VALUES]])
    with builder.if_then(builder.not_(fits)):
        with builder.if_then(has_error(builder)):
            builder.ret(_NULL)
        refusal = item_of(builder, constants, SIZE(REFUSAL))
        call_python(builder, "Py_IncRef", _VOID, refusal)
        builder.ret(refusal)

    run = _run(context, module, kernel, layout)
    with builder.if_else(_is_true(builder, item_of(builder, constants, SIZE(IS_BRIEF)))) as cases:
        with cases[0]:
            builder.call(run, [frame])
        with cases[1]:
            _run_unlocked(context, builder, item_of(builder, constants, SIZE(DELEGATE)), run, frame)
    with builder.if_then(builder.load(fields[_HAS_RAISED])):
        _raise(builder, item_of(builder, constants, SIZE(RAISER)), builder.load(fields[_EXCEPTION]))
    with builder.if_then(builder.load(fields[_HAS_FAILED])):
        builder.ret(_NULL)
    builder.ret(
        _boxed(context, builder, kernel.signature.return_type, builder.load(fields[_RESULT]))
    )
    return function


def _run(context: Any, module: Any, kernel: Any, layout: Any) -> Any:
    """`void run(frame *)`, which needs no GIL."""
    function = ir.Function(module, ir.FunctionType(_VOID, [layout.as_pointer()]), "run")
    function.attributes.add("noinline")
    builder = ir.IRBuilder(function.append_basic_block())
    signature, fields, passed = kernel.signature, _fields(builder, *function.args), []
    for index, argument in enumerate(signature.args):
        place = cgutils.gep_inbounds(builder, fields[_VALUES], 0, index)
        passed.append(place if isinstance(argument, Reference) else builder.load(place))
    callee = context.declare_function(module, kernel.fndesc)
    # Inlined, the kernel would lose what `linking` has told LLVM about its arguments.
    status, result = context.call_conv.call_function(
        builder, callee, signature.return_type, signature.args, passed, attrs=("noinline",)
    )
    outcome = result, status.is_error, status.is_user_exc, status.excinfoptr
    for value, field in zip(outcome, fields[_RESULT:], strict=True):
        builder.store(value, field)
    builder.ret_void()
    return function


def _run_unlocked(context: Any, builder: Any, delegate: Any, run: Any, frame: Any) -> None:
    """Offer the call to the `delegate`, or else make it without the GIL."""
    prototype = ir.FunctionType(OBJECT, [OBJECT, OBJECT], var_arg=True)
    call = cgutils.get_or_insert_function(builder.module, prototype, "PyObject_CallFunction")
    addresses = [builder.ptrtoint(pointer, LONG) for pointer in (run, frame)]
    reply = builder.call(
        call, [delegate, context.insert_const_string(builder.module, "KK"), *addresses]
    )
    with builder.if_then(cgutils.is_null(builder, reply)):
        builder.ret(_NULL)
    has_run = _is_true(builder, reply)
    call_python(builder, "Py_DecRef", _VOID, reply)
    with builder.if_then(builder.not_(has_run)):
        thread = call_python(builder, "PyEval_SaveThread", OBJECT)
        builder.call(run, [frame])
        call_python(builder, "PyEval_RestoreThread", _VOID, thread)


def _fields(builder: Any, frame: Any) -> list[Any]:
    return [cgutils.gep_inbounds(builder, frame, 0, k) for k in range(_EXCEPTION + 1)]


def _is_true(builder: Any, value: Any) -> Any:
    return builder.icmp_signed("!=", call_python(builder, "PyObject_IsTrue", INT, value), INT(0))


def _raise(builder: Any, raiser: Any, exception: Any) -> None:
    record = builder.load(exception)
    start = builder.extract_value(record, callconv.PICKLE_BUF_IDX)
    length = builder.sext(builder.extract_value(record, callconv.PICKLE_BUFSZ_IDX), SIZE)
    pickled = call_python(builder, "PyBytes_FromStringAndSize", OBJECT, start, length)
    with builder.if_then(cgutils.is_not_null(builder, pickled)):
        call_python(builder, "PyObject_CallOneArg", OBJECT, raiser, pickled)
        call_python(builder, "Py_DecRef", _VOID, pickled)


def _boxed(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    letters, values = _format(context, builder, types.unliteral(kind), value)
    prototype = ir.FunctionType(OBJECT, [OBJECT], var_arg=True)
    build = cgutils.get_or_insert_function(builder.module, prototype, "Py_BuildValue")
    return builder.call(build, [context.insert_const_string(builder.module, letters), *values])


def _format(context: Any, builder: Any, kind: Any, value: Any) -> tuple[str, list[Any]]:
    """The arguments of `Py_BuildValue` for a result."""
    if isinstance(kind, types.NoneType):
        return "s", [_NULL]
    if isinstance(kind, types.Boolean):
        truth = builder.zext(value, ir.IntType(8 * ctypes.sizeof(ctypes.c_long)))
        return "N", [call_python(builder, "PyBool_FromLong", OBJECT, truth)]
    if isinstance(kind, types.Integer):
        letter, wide = ("L", types.int64) if kind.signed else ("K", types.uint64)
        return letter, [context.cast(builder, value, kind, wide)]
    if isinstance(kind, types.Float):
        return "d", [context.cast(builder, value, kind, types.float64)]
    if isinstance(kind, types.Complex):
        wide = context.cast(builder, value, kind, types.complex128)
        return "D", [cgutils.alloca_once_value(builder, wide)]
    if isinstance(kind, types.BaseAnonymousTuple):
        parts = [
            _format(context, builder, item, builder.extract_value(value, index))
            for index, item in enumerate(kind)
        ]
        letters = "".join(letters for letters, _ in parts)
        return f"({letters})", [value for _, values in parts for value in values]
    raise TypeError(f"A kernel gives Python numbers and plain tuples of them, not {kind}.")
