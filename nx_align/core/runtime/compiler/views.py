"""How compiled kernels see their arguments, through Numba's extension API.

An array is a `View`, which behaves as Python's `memoryview` does: its items are read as
64-bit numbers, and rounded when they are stored. So a kernel gives the same bits
whether it is compiled or interpreted. But an index must not be negative: allowing for
that made some loops three times slower. ``NUMBA_BOUNDSCHECK=1`` checks each.

A named tuple is a `Record`, passed by reference. Numba's own tuples and arrays are
passed word by word, hundreds for one call, and compiling that took most of the time.
"""

import operator
import zlib
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils, imputils
from numba.core.typing import templates
from numba.cpython import slicing
from numba.extending import (
    NativeValue,
    lower_builtin,
    lower_getattr_generic,
    make_attribute_wrapper,
    models,
    register_model,
    type_callable,
    unbox,
)

from ..primitives import view

__all__ = ["type_of", "view"]


class View(types.IterableType):
    """The type of an array. Only one that is `strided` keeps its strides."""

    def __init__(self, dtype: Any, ndim: int, strided: bool) -> None:
        self.dtype, self.ndim, self.strided = dtype, ndim, strided
        super().__init__(f"view_{dtype}_{ndim}{'_strided' * strided}")

    @property
    def item(self) -> Any:
        """The type as which an item is read."""
        if isinstance(self.dtype, types.Float):
            return types.float64
        return self.dtype if self.dtype in (types.bool_, types.uint64) else types.int64

    @property
    def iterator_type(self) -> "Items":
        """The type of ``iter(view)``."""
        return Items(self)


class Items(types.SimpleIteratorType):
    """The type of an iterator over a `View`."""

    def __init__(self, of: View) -> None:
        self.of = of
        super().__init__(f"items_{of}", of.item)


class Record(types.Type):
    """The type of a named tuple, whose fields can only be read by name."""

    def __init__(self, name: str, fields: dict[str, Any]) -> None:
        self.fields = fields
        super().__init__(f"{name}_{zlib.crc32(repr(fields).encode()):x}")


def type_of(value: Any) -> Any:
    """Return the type that a kernel's argument has in compiled code."""
    if isinstance(value, np.ndarray):
        strided = not value.flags.c_contiguous
        return View(numba.from_dtype(value.dtype), value.ndim, strided)
    if isinstance(value, tuple):
        fields = value._asdict().items()  # type: ignore[attr-defined]
        return Record(type(value).__name__, {k: type_of(v) for k, v in fields})
    return numba.typeof(value.item() if isinstance(value, np.generic) else value)


# Layouts


@register_model(View)
class _ViewModel(models.StructModel):
    def __init__(self, manager: Any, of: View) -> None:
        sizes = types.UniTuple(types.intp, of.ndim)
        members = [("data", types.CPointer(of.dtype)), ("shape", sizes)]
        super().__init__(manager, of, members + [("strides", sizes)] * of.strided)


@register_model(Items)
class _ItemsModel(models.StructModel):
    def __init__(self, manager: Any, items: Items) -> None:
        members = [("view", items.of), ("next", types.EphemeralPointer(types.intp))]
        super().__init__(manager, items, members)


register_model(Record)(models.OpaqueModel)
make_attribute_wrapper(View, "shape", "shape")


def _members(context: Any, record: Record) -> Any:
    return ir.LiteralStructType(map(context.get_value_type, record.fields.values()))


def _tagged(access: Any, kind: object) -> Any:
    """Tell LLVM that a load or store touches no memory of another `kind`."""
    add = access.module.add_metadata
    node = add([str(kind), add(["nx_align"]), cgutils.intp_t(0)])
    access.set_metadata("tbaa", add([node, node, cgutils.intp_t(0)]))
    return access


# From Python


@unbox(View)
def _unbox_view(of: View, obj: Any, c: Any) -> Any:
    array = c.context.make_array(types.Array(of.dtype, of.ndim, "A"))(
        c.context, c.builder
    )
    address = c.builder.bitcast(array._getpointer(), cgutils.voidptr_t)
    c.pyapi.numba_array_adaptor(obj, address)
    members = array.data, array.shape, *([array.strides] if of.strided else [])
    return NativeValue(cgutils.pack_struct(c.builder, members))


@unbox(Record)
def _unbox_record(record: Record, obj: Any, c: Any) -> Any:
    members = cgutils.alloca_once(c.builder, _members(c.context, record))
    for k, field in enumerate(record.fields.values()):
        value = c.unbox(field, c.pyapi.tuple_getitem(obj, k)).value
        c.builder.store(value, cgutils.gep_inbounds(c.builder, members, 0, k))
    return NativeValue(c.builder.bitcast(members, cgutils.voidptr_t))


# Fields


@templates.infer_getattr
class _Fields(templates.AttributeTemplate):
    key = Record

    def generic_resolve(self, record: Record, name: str) -> Any:
        return record.fields.get(name)


@lower_getattr_generic(Record)
def _field(context: Any, builder: Any, record: Record, value: Any, name: str) -> Any:
    members = builder.bitcast(value, _members(context, record).as_pointer())
    place = cgutils.gep_inbounds(builder, members, 0, list(record.fields).index(name))
    return _tagged(builder.load(place), "field")


# Items


def _is_item(of: Any, index: Any) -> bool:
    indices = index if isinstance(index, types.BaseTuple) else [index]
    whole = all(isinstance(each, types.Integer) for each in indices)
    return isinstance(of, View) and len(indices) == of.ndim and whole


@type_callable(operator.getitem)
def _type_getitem(context: Any) -> Any:
    def typer(of: Any, index: Any) -> Any:
        if isinstance(of, View) and of.ndim == 1 and index == types.slice2_type:
            return of
        return of.item if _is_item(of, index) else None

    return typer


@type_callable(operator.setitem)
def _type_setitem(context: Any) -> Any:
    return lambda of, index, value: types.none if _is_item(of, index) else None


@type_callable(len)
def _type_len(context: Any) -> Any:
    return lambda of: types.intp if isinstance(of, View) else None


@type_callable(view)
def _type_view(context: Any) -> Any:
    return lambda of, index: View(of.dtype, of.ndim - 1, of.strided)


def _address(builder: Any, of: View, value: Any, indices: list[Any]) -> Any:
    """Return the address of an item; missing `indices` are zero."""
    data = builder.extract_value(value, 0)
    if of.strided:
        for axis, index in enumerate(indices):
            step = builder.mul(index, builder.extract_value(value, [2, axis]))
            data = cgutils.pointer_add(builder, data, step)
        return data
    offset = indices[0]
    for axis in range(1, of.ndim):
        offset = builder.mul(offset, builder.extract_value(value, [1, axis]))
        offset = builder.add(offset, indices[axis]) if axis < len(indices) else offset
    return builder.gep(data, [offset], inbounds=True)


def _indexed(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Return the address of ``view[index]``."""
    (of, kinds, *_), (value, index, *_) = signature.args, arguments
    pairs = [(kinds, index)]
    if isinstance(kinds, types.BaseTuple):
        pairs = list(zip(kinds, cgutils.unpack_tuple(builder, index), strict=True))
    indices = []
    for axis, (kind, given) in enumerate(pairs):
        at = context.cast(builder, given, kind, types.intp)
        if context.enable_boundscheck:
            size = builder.extract_value(value, [1, axis])
            cgutils.do_boundscheck(context, builder, at, size, axis)
        indices.append(at)
    return _address(builder, of, value, indices)


def _load(context: Any, builder: Any, of: View, address: Any) -> Any:
    stored = _tagged(builder.load(address), of.dtype)
    item = context.data_model_manager[of.dtype].from_data(builder, stored)
    return context.cast(builder, item, of.dtype, of.item)


@lower_builtin(operator.getitem, View, types.Integer)
@lower_builtin(operator.getitem, View, types.BaseTuple)
def _getitem(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address = _indexed(context, builder, signature, arguments)
    return _load(context, builder, signature.args[0], address)


@lower_builtin(operator.setitem, View, types.Any, types.Any)
def _setitem(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    of, _, kind = signature.args
    item = context.cast(builder, arguments[2], kind, of.dtype)
    stored = context.data_model_manager[of.dtype].as_data(builder, item)
    address = _indexed(context, builder, signature, arguments)
    _tagged(builder.store(stored, address), of.dtype)
    return context.get_dummy_value()


@lower_builtin(len, View)
def _len(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.extract_value(arguments[0], [1, 0])


# Parts


@lower_builtin(operator.getitem, View, types.SliceType)
def _slice(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    (of, kind), (value, index) = signature.args, arguments
    span = context.make_helper(builder, kind, index)
    slicing.fix_slice(builder, span, builder.extract_value(value, [1, 0]))
    value = builder.insert_value(value, _address(builder, of, value, [span.start]), 0)
    return builder.insert_value(value, slicing.get_slice_length(builder, span), [1, 0])


@lower_builtin(view, View, types.Integer)
def _view(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    members = [_indexed(context, builder, signature, arguments)]
    for k in range(1, 2 + signature.args[0].strided):
        sizes = cgutils.unpack_tuple(builder, builder.extract_value(arguments[0], k))
        members.append(cgutils.pack_array(builder, sizes[1:]))
    return cgutils.pack_struct(builder, members)


@lower_builtin("getiter", View)
def _iter(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    first = cgutils.alloca_once_value(builder, cgutils.intp_t(0))
    return cgutils.pack_struct(builder, [arguments[0], first])


@lower_builtin("iternext", Items)
@imputils.iternext_impl(imputils.RefType.UNTRACKED)
def _next(context: Any, builder: Any, signature: Any, arguments: Any, out: Any) -> None:
    of, (value, place) = signature.args[0].of, cgutils.unpack_tuple(builder, *arguments)
    at = builder.load(place)
    goes_on = builder.icmp_signed("<", at, builder.extract_value(value, [1, 0]))
    out.set_valid(goes_on)
    with builder.if_then(goes_on):
        out.yield_(_load(context, builder, of, _address(builder, of, value, [at])))
        builder.store(cgutils.increment_index(builder, at), place)
