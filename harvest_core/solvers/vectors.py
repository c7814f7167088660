"""Sixteen doubles as one value inside a @kernel, for loops that LLVM will not vectorise itself.

It may not reorder a sum, and cannot prove that the lanes of a sweep along nodes are apart. It does
split these vectors to fit the processor. No index is checked.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.extending import intrinsic, models, overload, register_model

LANES = 16
_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)


class _Vector(types.Type):
    pass


_VECTOR = _Vector("harvest_vector")
register_model(_Vector)(lambda manager, kind: models.PrimitiveModel(manager, kind, _DOUBLES))


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    lanes = ir.VectorType(context.get_data_type(signature.args[0].dtype), LANES)
    return builder.bitcast(builder.gep(data, [values[1]]), lanes.as_pointer())


@intrinsic
def _load(_typing: Any, array: Any, start: Any) -> Any:
    """array[start : start + LANES], from single or double precision"""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        loaded = builder.load(_address(context, builder, signature, values), align=4)
        return loaded if loaded.type == _DOUBLES else builder.fpext(loaded, _DOUBLES)

    flat = array in (types.float32[::1], types.float64[::1])
    return (_VECTOR(array, types.intp), build) if flat else None


@intrinsic
def _store(_typing: Any, array: Any, start: Any, vector: Any) -> Any:
    """array[start : start + LANES] = vector"""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values), align=8)

    return (types.void(array, types.intp, _VECTOR), build) if array == types.float64[::1] else None


@intrinsic
def _repeated(_typing: Any, number: Any) -> Any:
    """The same number in every lane."""

    def build(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        vector = _DOUBLES(ir.Undefined)
        for lane in range(LANES):
            vector = builder.insert_element(vector, values[0], ir.IntType(32)(lane))
        return vector

    return _VECTOR(types.float64), build


def _define(operation: Any, instruction: str) -> None:
    @intrinsic
    def apply(_typing: Any, left: Any, right: Any) -> Any:
        def build(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
            return getattr(builder, instruction)(*values)

        return _VECTOR(left, right), build

    overload(operation, strict=False)(
        lambda left, right: (lambda a, b: apply(a, b)) if left == right == _VECTOR else None
    )


_define(operator.add, "fadd")
_define(operator.mul, "fmul")


def _store_in_python(array: Any, start: int, vector: Any) -> None:
    array[start : start + LANES] = vector


# Under NUMBA_DISABLE_JIT a vector is a NumPy array.
_IN_PYTHON = getattr(config, "DISABLE_JIT", False)
load: Any = (lambda array, start: array[start : start + LANES].copy()) if _IN_PYTHON else _load
store: Any = _store_in_python if _IN_PYTHON else _store
repeated: Any = (lambda number: np.full(LANES, number)) if _IN_PYTHON else _repeated
