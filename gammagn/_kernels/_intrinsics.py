"""The machine operations that Numba does not expose, written as portable LLVM instructions."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

ONE_BITS = 0x3FF << 52  # 1.0; with random low bits, a uniform number in [1, 2)


def _bitcast(source: Any, target: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bitcast(args[0], context.get_value_type(target))

    return intrinsic(lambda typing_context, value: (target(source), generate))


to_bits = _bitcast(types.float64, types.uint64)
from_bits = _bitcast(types.uint64, types.float64)


@intrinsic
def lowest_set_bit(typing_context: Any, word: Any) -> Any:
    """Return the position of the lowest set bit of a non-zero word."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], ir.IntType(1)(1))

    return types.int64(types.uint64), generate


@intrinsic
def fma(typing_context: Any, a: Any, b: Any, c: Any) -> Any:
    """Return a * b + c with a single rounding."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.fma(*args)

    return types.float64(types.float64, types.float64, types.float64), generate


@intrinsic
def propose_four(
    typing_context: Any, out: Any, words: Any, at: Any, edges: Any, layer_mask: Any, form: Any
) -> Any:
    """Turn words[at:at + 4] into Ziggurat proposals in `out`; return a bit for each doubtful one.

    With `form` = (offset, left, right, loc, scale), each of the four lanes does::

        layer = word & layer_mask
        x = (uniform(word) - offset) * edges[layer]
        out = loc + scale * x
        certain = -left * edges[layer + 1] < x < right * edges[layer + 1]

    LLVM does not find the two things that make this fast: one 128-bit load fetches both edges of
    a layer, and one instruction packs the four verdicts. The arithmetic is strict IEEE, so every
    vector width gives the same numbers.
    """
    word, double = ir.IntType(64), ir.DoubleType()
    words4, doubles4 = ir.VectorType(word, 4), ir.VectorType(double, 4)

    def generate(context: Any, b: Any, signature: Any, args: Any) -> Any:
        out, words, edges = (
            context.make_array(signature.args[k])(context, b, args[k]).data for k in (0, 1, 3)
        )
        at, layer_mask = args[2], args[4]

        def address(data: Any, index: Any, vector: Any) -> Any:
            return b.bitcast(b.gep(data, [index]), vector.as_pointer())

        def pick(first: Any, second: Any, lanes: list[int]) -> Any:
            return b.shuffle_vector(first, second, ir.VectorType(ir.IntType(32), 4)(lanes))

        def repeat(value: Any) -> Any:
            vector = b.insert_element(doubles4(ir.Undefined), value, word(0))
            return pick(vector, vector, [0, 0, 0, 0])

        def edge_pair(lane: int) -> Any:
            # "Unordered" keeps this a plain load; LLVM would otherwise extract it from the vector.
            bits = b.load_atomic(b.gep(words, [b.add(at, word(lane))]), "unordered", 8)
            pair = address(edges, b.and_(bits, layer_mask), ir.VectorType(double, 2))
            return b.load(pair, align=8)

        offset, left, right, loc, scale = (repeat(b.extract_value(args[5], k)) for k in range(5))
        even = pick(edge_pair(0), edge_pair(2), [0, 1, 2, 3])
        odd = pick(edge_pair(1), edge_pair(3), [0, 1, 2, 3])
        outer, inner = pick(even, odd, [0, 4, 2, 6]), pick(even, odd, [1, 5, 3, 7])

        bits = b.load(address(words, at, words4), align=8)
        bits = b.or_(b.lshr(bits, words4([12] * 4)), words4([ONE_BITS] * 4))
        uniform = b.fsub(b.bitcast(bits, doubles4), doubles4([1.0] * 4))
        x = b.fmul(b.fsub(uniform, offset), outer)
        b.store(b.fadd(loc, b.fmul(scale, x)), address(out, at, doubles4), align=8)

        doubtful = b.or_(
            b.fcmp_ordered(">=", x, b.fmul(right, inner)),
            b.fcmp_ordered("<=", x, b.fmul(b.fneg(left), inner)),
        )
        return b.zext(b.bitcast(doubtful, ir.IntType(4)), word)  # Little-endian: lane 0 is bit 0.

    return types.uint64(out, words, types.int64, edges, types.uint64, form), generate
