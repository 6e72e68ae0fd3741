"""The function through which a kernel is called: it turns words into Numba's values and back."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import Any

from llvmlite import ir
from numba import types

from unsplit._runtime.machine_code import ENTRY

_WORD = ir.IntType(64)
_DATA, _SHAPE, _STRIDES = 0, 2, 3
"""In words, after the header of a NumPy array's object. NumPy's binary interface fixes them."""
_FORMATS = {types.boolean: "?7x", types.int64: "q", types.uint64: "Q", types.float64: "d"}


def add_entry(module: Any, compiled: Any) -> str:
    """Define the entry for Numba's result of a compilation. Returns the format of the results."""
    context, signature = compiled.target_context, compiled.signature
    entry = ir.Function(module, ir.FunctionType(ir.IntType(32), [_WORD.as_pointer()]), ENTRY)
    builder = ir.IRBuilder(entry.append_basic_block())

    def slots() -> Iterator[Any]:
        return (builder.gep(entry.args[0], [_WORD(index)]) for index in itertools.count())

    words = map(builder.load, slots())
    args = [_argument(context, builder, kind, words) for kind in signature.args]
    function = context.declare_function(module, compiled.fndesc)
    returned = signature.return_type
    status, value = context.call_conv.call_function(
        builder, function, returned, signature.args, args
    )
    results = [] if returned == types.none else [(returned, value)]
    if isinstance(returned, types.Tuple | types.UniTuple):
        members = returned.types
        results = [(kind, builder.extract_value(value, i)) for i, kind in enumerate(members)]
    formats = ""
    for (kind, value), slot in zip(results, slots(), strict=False):
        wide = _widest(types.unliteral(kind))
        value = context.cast(builder, value, kind, wide)
        convert = builder.zext if wide == types.boolean else builder.bitcast
        builder.store(convert(value, _WORD), slot)
        formats += _FORMATS[wide]
    builder.ret(builder.zext(status.is_error, ir.IntType(32)))
    return formats


def _widest(kind: Any) -> Any:
    if isinstance(kind, types.Integer) and kind != types.uint64:
        return types.int64
    return types.float64 if isinstance(kind, types.Float) else kind


def _argument(context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    if hasattr(kind, "types"):
        members = [_argument(context, builder, member, words) for member in kind.types]
        return context.make_tuple(builder, kind, members)
    word = next(words)
    if isinstance(kind, types.Array):
        return _array(context, builder, kind, word)
    if isinstance(kind, types.Record):
        return builder.inttoptr(_field(builder, word, _DATA), context.get_value_type(kind))
    if kind == types.none:
        return context.get_dummy_value()
    convert = builder.trunc if kind == types.boolean else builder.bitcast
    return convert(word, context.get_value_type(kind))


def _array(context: Any, builder: Any, kind: Any, address: Any) -> Any:
    view = context.make_array(kind)(context, builder)
    shape, strides = (
        [_word_at(builder, start, 8 * axis) for axis in range(kind.ndim)]
        for start in (_field(builder, address, _SHAPE), _field(builder, address, _STRIDES))
    )
    data = builder.inttoptr(_field(builder, address, _DATA), view.data.type)
    size = _WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype)))
    context.populate_array(
        view, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None
    )
    return view._getvalue()


def _field(builder: Any, address: Any, index: int) -> Any:
    return _word_at(builder, address, object.__basicsize__ + 8 * index)


def _word_at(builder: Any, address: Any, offset: int) -> Any:
    return builder.load(builder.inttoptr(builder.add(address, _WORD(offset)), _WORD.as_pointer()))
