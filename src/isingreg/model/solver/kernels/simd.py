"""A Numba type that holds LANES floats, with arithmetic on all of them at once.

Numba vectorizes only innermost loops, and not exp. With this type a kernel keeps a block of cells
in registers across the loop over terms. LLVM maps it onto whatever vectors the processor has.
Lanes have the precision of the array that they were loaded from, and scalars are rounded to it.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from isingreg.model.solver.problem import LANES

Lanes = Any  # for annotations: the type exists only in compiled code
intrinsic: Any = extending.intrinsic  # its callers do not pass the first argument


class _LanesType(types.Type):
    def __init__(self, bits: int) -> None:
        super().__init__(name=f"Lanes{bits}")
        self.bits = bits

    @property
    def vector(self) -> Any:
        return ir.VectorType(ir.DoubleType() if self.bits == 64 else ir.FloatType(), LANES)


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _LanesType) -> None:
        super().__init__(manager, lanes, lanes.vector)


def _shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    mask = ir.Constant(ir.VectorType(ir.IntType(32), len(order)), order)
    return builder.shuffle_vector(vector, vector, mask)


def _spread(builder: Any, value: Any, lanes: _LanesType) -> Any:
    if value.type == lanes.vector:
        return value
    if lanes.bits == 32:
        value = builder.fptrunc(value, ir.FloatType())
    first = builder.insert_element(ir.Constant(lanes.vector, None), value, ir.IntType(32)(0))
    return _shuffle(builder, first, [0] * LANES)


def _address(context: Any, builder: Any, array_type: Any, array: Any, offset: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    vector = _LanesType(array_type.dtype.bitwidth).vector
    return builder.bitcast(builder.gep(data, [offset]), vector.as_pointer())


def _result_type(left: Any, right: Any) -> _LanesType | None:
    lanes, other = (left, right) if isinstance(left, _LanesType) else (right, left)
    return lanes if isinstance(lanes, _LanesType) and other in (lanes, types.float64) else None


def _define_operator(function: Any, instruction: str) -> None:
    def emit(_context: Any, builder: Any, signature: Any, operands: Any) -> Any:
        left, right = (_spread(builder, operand, signature.return_type) for operand in operands)
        return getattr(builder, instruction)(left, right, flags=("contract",))

    type_callable(function)(lambda _: _result_type)
    lower_builtin(function, _LanesType, _LanesType)(emit)
    lower_builtin(function, _LanesType, types.float64)(emit)
    lower_builtin(function, types.float64, _LanesType)(emit)


_define_operator(operator.add, "fadd")
_define_operator(operator.iadd, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")


def _chooser(comparison: str) -> Any:
    def emit(_context: Any, builder: Any, signature: Any, operands: Any) -> Any:
        left, right = (_spread(builder, operand, signature.return_type) for operand in operands)
        return builder.select(builder.fcmp_ordered(comparison, left, right), left, right)

    return intrinsic(lambda _, left, right: (left(left, right), emit))


minimum = _chooser("<")
maximum = _chooser(">")


@intrinsic
def zeros(_: Any, like: Any) -> Any:
    """Zeros with the precision of an array or of other lanes."""
    lanes = like if isinstance(like, _LanesType) else _LanesType(like.dtype.bitwidth)
    return lanes(like), lambda *_: ir.Constant(lanes.vector, None)


@intrinsic
def is_single(_: Any, values: Any) -> Any:
    """Known when compiling, so that only one side of a branch on it remains."""
    return types.boolean(
        values
    ), lambda *_: cgutils.true_bit if values.bits == 32 else cgutils.false_bit


@intrinsic
def load(_: Any, array: Any, offset: Any) -> Any:
    """LANES values of a C-contiguous array, from a flat offset. Bounds are not checked."""
    lanes = _LanesType(array.dtype.bitwidth)

    def emit(context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        return builder.load(_address(context, builder, array, *operands), align=4, typ=lanes.vector)

    return lanes(array, types.intp), emit


@intrinsic
def store(_: Any, array: Any, offset: Any, values: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        builder.store(operands[2], _address(context, builder, array, *operands[:2]), align=4)
        return context.get_dummy_value()

    return types.none(array, types.intp, _LanesType(array.dtype.bitwidth)), emit


@intrinsic
def total(_: Any, values: Any) -> Any:
    """The sum of the lanes, in a fixed order, as a double."""

    def emit(_context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        vector, width = operands[0], LANES
        while width > 1:
            width //= 2
            low = _shuffle(builder, vector, list(range(width)))
            high = _shuffle(builder, vector, list(range(width, 2 * width)))
            vector = builder.fadd(low, high)
        return builder.fpext(builder.extract_element(vector, ir.IntType(32)(0)), ir.DoubleType())

    return types.float64(values), emit


@intrinsic
def nearest_whole(_: Any, values: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        signature = ir.FunctionType(values.vector, [values.vector])
        name = f"llvm.rint.v{LANES}f{values.bits}"
        return builder.call(
            cgutils.get_or_insert_function(builder.module, signature, name), operands
        )

    return values(values), emit


@intrinsic
def power_of_two(_: Any, exponents: Any) -> Any:
    """2**k for whole numbers k in the range of normal numbers."""
    layout = np.finfo(f"float{exponents.bits}")
    vector, integers = exponents.vector, ir.VectorType(ir.IntType(exponents.bits), LANES)

    def emit(_context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        # This sum leaves the biased exponent in the lowest bits of the mantissa.
        offset = ir.Constant(vector, [2.0**layout.nmant + layout.maxexp - 1] * LANES)
        bits = builder.bitcast(builder.fadd(operands[0], offset), integers)
        shifted = builder.shl(bits, ir.Constant(integers, [layout.nmant] * LANES))
        return builder.bitcast(shifted, vector)

    return exponents(exponents), emit
