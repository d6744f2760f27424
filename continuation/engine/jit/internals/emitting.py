"""A kernel, all that it calls and its entrance, as one piece of object code."""

import gc
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import llvmlite.binding as llvm
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from continuation.engine.jit.internals import linking
from continuation.engine.jit.internals.arguments import numba_type
from continuation.engine.jit.internals.entrance import entrance
from continuation.engine.jit.loading import ENTRANCE, KernelCode
from continuation.engine.jit.signatures import Group

_MATHEMATICS = re.compile(r"llvm\.(sin|cos|tan|a(?:sin|cos|tan2?)|\w+h|exp2?|log\d*|pow)\.\w*f64")
_ADDRESSES = "numba.dynamic.globals"  # such as that of a constant array too large to copy
OPTIMIZATION_LEVEL = 1  # the higher ones take a third longer, and gain only on long vectors


def emit(function: Callable[..., Any], form: Group, options: dict[str, Any]) -> KernelCode:
    with global_compiler_lock, _without_collections():
        target = cpu_target.target_context
        target.refresh()
        kernel = linking.intermediate_code(function, tuple(map(numba_type, form.items)), options)
        module = llvm.parse_assembly(str(entrance(target, kernel, form)))
        for part in linking.modules_of(kernel.library):
            module.link_in(part, preserve=True)
        is_portable = not any(_ADDRESSES in value.name for value in module.global_variables)
        _optimize(module, target.codegen())
        outside = [value.name for value in _values(module) if value.is_declaration]
        return KernelCode(
            target.codegen()._tm.emit_object(module),
            [name for name in outside if not name.startswith("llvm.")],
            sorted({found[1] for found in map(_MATHEMATICS.fullmatch, outside) if found}),
            is_portable,
        )


@contextmanager
def _without_collections() -> Iterator[None]:
    """The compiler makes millions of objects that live on, and Python would keep searching them."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _values(module: Any) -> list[Any]:
    return [*module.functions, *module.global_variables]


def _optimize(module: Any, codegen: Any) -> None:
    # Once it knows all callers of a kernel, LLVM drops the arguments and statuses that never
    # matter, and inlines one that is called from a single place.
    for value in _values(module):
        if not (value.is_declaration or value.name == ENTRANCE or value.name.startswith("llvm.")):
            value.linkage = "internal"
    module.verify()
    passes = codegen._module_pass_manager(opt=OPTIMIZATION_LEVEL)
    if isinstance(passes, tuple):
        passes[0].run(module, passes[1])
    else:  # LLVM's older manager, in numba 0.61
        passes.run(module)
