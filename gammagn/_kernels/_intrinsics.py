"""The machine operations that Numba does not expose, written as portable LLVM instructions."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

ONE_BITS = 0x3FF << 52  # 1.0; with random low bits, a uniform number in [1, 2)
_AHEAD = 256  # How many doubles ahead of the writing the output is fetched into the cache.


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
def propose_eight(
    typing_context: Any, out: Any, words: Any, at: Any, edges: Any, layer_mask: Any, form: Any
) -> Any:
    """Turn words[at:at + 8] into Ziggurat proposals in `out`; return a bit for each doubtful one.

    With `form` = (offset, left, right, loc, scale), each of the eight lanes does::

        layer = word & layer_mask
        x = (uniform(word) - offset) * edges[layer]
        out = loc + scale * x
        certain = -left * edges[layer + 1] < x < right * edges[layer + 1]

    LLVM does not find the three things that make this fast: one 128-bit load fetches both edges of
    a layer, one instruction packs the verdicts, and the output is fetched before it is written.
    The arithmetic is strict IEEE, so every vector width gives the same numbers.
    """
    word, double, int32 = ir.IntType(64), ir.DoubleType(), ir.IntType(32)
    words8, doubles8 = ir.VectorType(word, 8), ir.VectorType(double, 8)

    def generate(context: Any, b: Any, signature: Any, args: Any) -> Any:
        out, words, edges = (
            context.make_array(signature.args[k])(context, b, args[k]).data for k in (0, 1, 3)
        )
        at, layer_mask = args[2], args[4]

        def address(data: Any, index: Any, vector: Any) -> Any:
            return b.bitcast(b.gep(data, [index]), vector.as_pointer())

        def pick(first: Any, second: Any, lanes: list[int]) -> Any:
            return b.shuffle_vector(first, second, ir.VectorType(int32, len(lanes))(lanes))

        def repeat(value: Any) -> Any:
            vector = b.insert_element(doubles8(ir.Undefined), value, word(0))
            return pick(vector, vector, [0] * 8)

        def edge_pairs(*lanes: int) -> Any:
            if half := len(lanes) // 2:
                halves = edge_pairs(*lanes[:half]), edge_pairs(*lanes[half:])
                return pick(*halves, list(range(4 * half)))
            # "Unordered" keeps this a plain load; LLVM would otherwise extract it from the vector.
            bits = b.load_atomic(b.gep(words, [b.add(at, word(lanes[0]))]), "unordered", 8)
            pair = address(edges, b.and_(bits, layer_mask), ir.VectorType(double, 2))
            return b.load(pair, align=8)

        offset, left, right, loc, scale = (repeat(b.extract_value(args[5], k)) for k in range(5))
        even, odd = edge_pairs(0, 2, 4, 6), edge_pairs(1, 3, 5, 7)
        outer = pick(even, odd, [0, 8, 2, 10, 4, 12, 6, 14])
        inner = pick(even, odd, [1, 9, 3, 11, 5, 13, 7, 15])

        bits = b.load(address(words, at, words8), align=8)
        bits = b.or_(b.lshr(bits, words8([12] * 8)), words8([ONE_BITS] * 8))
        uniform = b.fsub(b.bitcast(bits, doubles8), doubles8([1.0] * 8))
        x = b.fmul(b.fsub(uniform, offset), outer)
        b.store(b.fadd(loc, b.fmul(scale, x)), address(out, at, doubles8), align=8)
        _prefetch(b, b.gep(out, [b.add(at, word(_AHEAD))]))

        doubtful = b.or_(
            b.fcmp_ordered(">=", x, b.fmul(right, inner)),
            b.fcmp_ordered("<=", x, b.fmul(b.fneg(left), inner)),
        )
        return b.zext(b.bitcast(doubtful, ir.IntType(8)), word)  # Little-endian: lane 0 is bit 0.

    return types.uint64(out, words, types.int64, edges, types.uint64, form), generate


def _prefetch(builder: Any, pointer: Any) -> None:
    """Hint that `pointer` will soon be written. A hint past the end of an array does no harm."""
    int32 = ir.IntType(32)
    signature = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, int32, int32, int32])
    hint = cgutils.get_or_insert_function(builder.module, signature, "llvm.prefetch.p0")
    for_writing, keep_near, is_data = int32(1), int32(3), int32(1)
    builder.call(
        hint, [builder.bitcast(pointer, cgutils.voidptr_t), for_writing, keep_near, is_data]
    )
