"""Compile the kernel, and write its machine code to standard output: python -m models.planning.routing.compiler

Only this process imports numba. The code that it makes needs nothing of numba's at run time, so a planner loads it in
a few hundredths of a second, and is 100 MB the smaller.
"""

import inspect
import operator
import os
import sys
from array import array
from importlib import import_module
from typing import Any

# Numba would optimise each function again inside each of its callers. The whole is optimised once, at the end.
os.environ |= {"NUMBA_OPT": "0", "NUMBA_DISABLE_JIT": "0", "NUMBA_BOUNDSCHECK": "0"}

import llvmlite.binding as llvm
from llvmlite import ir
from numba import cfunc, types
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import intrinsic, lower_builtin, models, overload, register_jitable, register_model, type_callable

from models.planning.routing import commands, memory
from models.planning.routing.layout import members
from models.planning.routing.native import ENTRY, KERNEL_MODULES, host_machine
from models.planning.routing.tables import Tables

_WORD = ir.IntType(64)
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}


class _Place(types.Type):
    """A table or a column, as the address of its first word. A column's two are the address and number of its cells."""

    def __init__(self, kind: Any) -> None:
        self.kind = kind
        super().__init__(kind.__name__)


_COLUMN = _Place(array)


@register_model(_Place)
class _PlaceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, place: _Place) -> None:
        super().__init__(manager, place, _WORD.as_pointer())


@infer_getattr
class _Members(AttributeTemplate):
    key = _Place

    def generic_resolve(self, table: _Place, name: str) -> Any:
        _, kind = members(table.kind)[name]
        return types.int64 if kind is int else _Place(kind)


@lower_getattr_generic(_Place)
def _member(context: Any, builder: Any, table: _Place, address: Any, name: str) -> Any:
    offset, kind = members(table.kind)[name]
    return _word(builder, address, offset) if kind is int else builder.gep(address, [_WORD(offset)])


def _word(builder: Any, address: Any, offset: int) -> Any:
    word = builder.load(builder.gep(address, [_WORD(offset)]))
    word.set_metadata("invariant.load", builder.module.add_metadata([]))
    return word


def _cell(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """A row outside its column ends the command with an error. A fault of ours must not crash the service."""
    column, row = arguments[0], context.cast(builder, arguments[1], signature.args[1], types.int64)
    with builder.if_then(builder.icmp_unsigned(">=", row, _word(builder, column, 1)), likely=False):
        context.call_conv.return_exc(builder)
    return builder.gep(builder.inttoptr(_word(builder, column, 0), _WORD.as_pointer()), [row])


@type_callable(operator.getitem)
def _type_get(_: Any) -> Any:
    return lambda column, row: types.int64 if column == _COLUMN else None


@type_callable(operator.setitem)
def _type_set(_: Any) -> Any:
    return lambda column, row, value: types.none if column == _COLUMN else None


@lower_builtin(operator.getitem, _Place, types.Integer)
def _get(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_cell(context, builder, signature, arguments))


@lower_builtin(operator.setitem, _Place, types.Integer, types.Any)
def _set(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    value = context.cast(builder, arguments[2], signature.args[2], types.int64)
    builder.store(value, _cell(context, builder, signature, arguments))
    return context.get_dummy_value()


@intrinsic
def _address_of(_: Any, column: Any, row: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ptrtoint(_cell(context, builder, signature, arguments), _WORD)

    return types.int64(_COLUMN, types.int64), code


@intrinsic
def _store(_: Any, address: Any, value: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[1], builder.inttoptr(arguments[0], _WORD.as_pointer()))
        return context.get_dummy_value()

    return types.none(types.int64, types.int64), code


def machine_code() -> bytes:
    overload(memory.address_of, jit_options=_OPTIONS, strict=False)(
        lambda *_: lambda column, row: _address_of(column, row)
    )
    overload(memory.store, jit_options=_OPTIONS, strict=False)(lambda *_: lambda address, value: _store(address, value))
    for module in (import_module(f"{__package__}.{name}") for name in KERNEL_MODULES):
        for _, function in inspect.getmembers(module, inspect.isfunction):
            if function.__module__ == module.__name__:
                register_jitable(**_OPTIONS)(function)
    entry = cfunc(types.int64(_Place(Tables), types.int64, types.int64), **_OPTIONS)(commands.run)
    code = llvm.parse_assembly(entry.inspect_llvm())
    for symbol in (*code.functions, *code.global_variables):
        # The function inside numba's wrapper, which reports an error by its status and needs no Python.
        if symbol.name == entry.native_name.removeprefix("cfunc."):
            symbol.name, symbol.linkage = ENTRY, "external"
        elif not symbol.is_declaration:
            symbol.linkage = "internal"
    machine = host_machine()
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=2))
    passes.getModulePassManager().run(code, passes)
    if foreign := [f.name for f in code.functions if f.is_declaration and not f.name.startswith("llvm.")]:
        raise RuntimeError(f"the kernel calls functions that are not its own: {', '.join(foreign)}")
    return bytes(machine.emit_object(code))


if __name__ == "__main__":
    sys.stdout.buffer.write(machine_code())
