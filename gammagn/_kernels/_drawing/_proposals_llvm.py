"""`_proposals.propose` as portable LLVM instructions. Importing this module imports Numba."""

from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ..._jit._tracer import pick, repeat

_WORD, _DOUBLE = ir.IntType(64), ir.DoubleType()
_AHEAD = 256  # How many draws ahead of the writing the output is fetched into the cache.


@intrinsic
def propose(
    typing_context: Any, out: Any, words: Any, flags: Any, edges: Any, layer_mask: Any, form: Any
) -> Any:
    """Make proposals eight at a time.

    LLVM does not find the three things that make this fast: one 128-bit load fetches both edges of
    a layer, one instruction packs the flags, and the output is fetched before it is written.
    """

    def generate(context: Any, b: Any, signature: Any, args: Any) -> Any:
        out, words, flags, edges = (
            context.make_array(signature.args[k])(context, b, args[k]) for k in range(4)
        )
        form = [repeat(b, b.extract_value(args[5], k), 8) for k in range(5)]
        eight = partial(_propose_eight, b, out.data, words.data, edges.data, args[4], form)
        flag_bytes = b.bitcast(flags.data, cgutils.voidptr_t)  # Little-endian: lane 0 is bit 0.
        with cgutils.for_range(b, b.mul(flags.nitems, _WORD(8))) as loop:
            b.store(eight(b.mul(loop.index, _WORD(8))), b.gep(flag_bytes, [loop.index]))
        return context.get_dummy_value()

    return types.none(out, words, flags, edges, types.uint64, form), generate


def _propose_eight(
    b: Any, out: Any, words: Any, edges: Any, layer_mask: Any, form: list[Any], at: Any
) -> Any:
    words8, doubles8 = ir.VectorType(_WORD, 8), ir.VectorType(_DOUBLE, 8)

    def address(data: Any, index: Any, vector: Any) -> Any:
        return b.bitcast(b.gep(data, [index]), vector.as_pointer())

    def edge_pairs(*lanes: int) -> Any:
        if half := len(lanes) // 2:
            first, second = edge_pairs(*lanes[:half]), edge_pairs(*lanes[half:])
            return pick(b, first, second, list(range(4 * half)))
        # "Unordered" keeps this a plain load; LLVM would otherwise extract it from the vector.
        bits = b.load_atomic(b.gep(words, [b.add(at, _WORD(lanes[0]))]), "unordered", 8)
        return b.load(address(edges, b.and_(bits, layer_mask), ir.VectorType(_DOUBLE, 2)), align=8)

    offset, left, right, loc, scale = form
    even, odd = edge_pairs(0, 2, 4, 6), edge_pairs(1, 3, 5, 7)
    outer = pick(b, even, odd, [0, 8, 2, 10, 4, 12, 6, 14])
    inner = pick(b, even, odd, [1, 9, 3, 11, 5, 13, 7, 15])

    bits = b.load(address(words, at, words8), align=8)
    one = doubles8([1.0] * 8)
    bits = b.or_(b.lshr(bits, words8([12] * 8)), b.bitcast(one, words8))
    uniform = b.fsub(b.bitcast(bits, doubles8), one)
    x = b.fmul(b.fsub(uniform, offset), outer)
    draws, stored = b.fadd(loc, b.fmul(scale, x)), ir.VectorType(out.type.pointee, 8)
    draws = draws if stored == doubles8 else b.fptrunc(draws, stored)
    b.store(draws, address(out, at, stored), align=4)
    _prefetch(b, b.gep(out, [b.add(at, _WORD(_AHEAD))]))

    undecided = b.or_(
        b.fcmp_ordered(">=", x, b.fmul(right, inner)),
        b.fcmp_ordered("<=", x, b.fmul(b.fneg(left), inner)),
    )
    return b.bitcast(undecided, ir.IntType(8))


def _prefetch(builder: Any, pointer: Any) -> None:
    """Hint that `pointer` will soon be written. A hint past the end of an array does no harm."""
    int32 = ir.IntType(32)
    signature = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, int32, int32, int32])
    hint = cgutils.get_or_insert_function(builder.module, signature, "llvm.prefetch.p0")
    for_writing, keep_near, is_data = int32(1), int32(3), int32(1)
    builder.call(
        hint, [builder.bitcast(pointer, cgutils.voidptr_t), for_writing, keep_near, is_data]
    )
