"""The compiled forms of `by_reference` and `prefetch`.

Numba passes a tuple word by word, so one of fifty arrays makes every call and every field access
hundreds of instructions long before LLVM sees them. A pointer compiles several times faster.
"""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

_MOST_FIELDS_BY_VALUE = 5


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.dtype = target
        super().__init__(f"Reference({target})")

    def field(self, name: str) -> Any:
        """Small tuples come out as values, so that they can be unpacked."""
        kind = self.dtype[self.dtype.fields.index(name)]
        large = isinstance(kind, types.BaseNamedTuple) and len(kind) > _MOST_FIELDS_BY_VALUE
        return _Reference(kind) if large else kind


@register_model(_Reference)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.dtype).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:  # type: ignore[override]
        return kind.field(name) if name in kind.dtype.fields else None


@lower_getattr_generic(_Reference)
def _read_field(_: Any, builder: Any, kind: _Reference, value: Any, name: str) -> Any:
    pointer = cgutils.gep_inbounds(builder, value, 0, kind.dtype.fields.index(name))
    return pointer if isinstance(kind.field(name), _Reference) else builder.load(pointer)


@intrinsic
def compiled_by_reference(_: Any, value: Any) -> Any:
    def copy_to_stack(_: Any, builder: Any, __: Any, args: Any) -> Any:
        return cgutils.alloca_once_value(builder, args[0])

    return _Reference(value)(value), copy_to_stack


@intrinsic
def compiled_prefetch(_: Any, array: Any, row: Any) -> Any:
    def hint(context: Any, builder: Any, __: Any, args: Any) -> Any:
        view, word = context.make_array(array)(context, builder, args[0]), cgutils.int32_t
        offset = builder.mul(args[1], builder.extract_value(view.strides, 0))
        address = builder.gep(builder.bitcast(view.data, cgutils.voidptr_t), [offset])
        shape = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        builder.call(function, [address, word(0), word(3), word(1)])  # read, keep, data
        return context.get_dummy_value()

    return types.none(array, types.intp), hint
