"""A Numba type that holds LANES doubles, with arithmetic on all of them at once.

Numba vectorizes only innermost loops, and not exp. With this type a kernel keeps a block of cells
in registers across the loop over terms. LLVM maps it onto whatever vectors the processor has.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 16

Lanes = Any  # for annotations: the type exists only in compiled code
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INTEGERS = ir.VectorType(ir.IntType(64), LANES)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_lanes = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    mask = ir.Constant(ir.VectorType(ir.IntType(32), len(order)), order)
    return builder.shuffle_vector(vector, vector, mask)


def _spread(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(ir.Constant(_VECTOR, None), value, ir.IntType(32)(0))
    return _shuffle(builder, first, [0] * LANES)


def _address(context: Any, builder: Any, array_type: Any, array: Any, offset: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [offset]), _VECTOR.as_pointer())


def _define_operator(function: Any, instruction: str) -> None:
    operand_types = [(_lanes, _lanes), (_lanes, types.float64), (types.float64, _lanes)]

    @type_callable(function)
    def result_type(_: Any) -> Any:
        return lambda left, right: _lanes if (left, right) in operand_types else None

    def emit(_context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        left, right = (_spread(builder, operand) for operand in operands)
        return getattr(builder, instruction)(left, right, flags=("contract",))

    for pair in operand_types:
        lower_builtin(function, *pair)(emit)


_define_operator(operator.add, "fadd")
_define_operator(operator.iadd, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")


def _chooser(comparison: str) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        left, right = (_spread(builder, operand) for operand in operands)
        return builder.select(builder.fcmp_ordered(comparison, left, right), left, right)

    return intrinsic(lambda _, left, right: (_lanes(left, right), emit))


minimum = _chooser("<")
maximum = _chooser(">")


@intrinsic
def zeros(_: Any) -> Any:
    return _lanes(), lambda *_: ir.Constant(_VECTOR, None)


@intrinsic
def load(_: Any, array: Any, offset: Any) -> Any:
    """LANES values of a C-contiguous float array, from a flat offset. Bounds are not checked."""

    def emit(context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        return builder.load(_address(context, builder, array, *operands), align=8, typ=_VECTOR)

    return _lanes(array, types.intp), emit


@intrinsic
def store(_: Any, array: Any, offset: Any, values: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        builder.store(operands[2], _address(context, builder, array, *operands[:2]), align=8)
        return context.get_dummy_value()

    return types.none(array, types.intp, _lanes), emit


@intrinsic
def total(_: Any, values: Any) -> Any:
    """The sum of the lanes, in a fixed order."""

    def emit(_context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        vector, width = operands[0], LANES
        while width > 1:
            width //= 2
            low = _shuffle(builder, vector, list(range(width)))
            high = _shuffle(builder, vector, list(range(width, 2 * width)))
            vector = builder.fadd(low, high)
        return builder.extract_element(vector, ir.IntType(32)(0))

    return types.float64(_lanes), emit


@intrinsic
def nearest_whole(_: Any, values: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        signature = ir.FunctionType(_VECTOR, [_VECTOR])
        rint = cgutils.get_or_insert_function(builder.module, signature, f"llvm.rint.v{LANES}f64")
        return builder.call(rint, operands)

    return _lanes(_lanes), emit


@intrinsic
def power_of_two(_: Any, exponents: Any) -> Any:
    """2**k for whole numbers k between -1022 and 1023."""

    def emit(_context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        # Adding 2**52 leaves the biased exponent in the lowest bits.
        biased = builder.fadd(operands[0], ir.Constant(_VECTOR, [2.0**52 + 1023] * LANES))
        bits = builder.shl(builder.bitcast(biased, _INTEGERS), ir.Constant(_INTEGERS, [52] * LANES))
        return builder.bitcast(bits, _VECTOR)

    return _lanes(_lanes), emit
