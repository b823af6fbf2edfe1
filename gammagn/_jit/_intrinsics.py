"""The machine operations that Numba does not expose, as plain Python does them."""

import numpy as np

from ._kernel import instruction

ONE_BITS = 0x3FF << 52  # 1.0; with random low bits, a uniform number in [1, 2)


@instruction
def to_bits(value: float) -> np.uint64:
    """Return the word that holds a double."""
    return np.float64(value).view(np.uint64)


@instruction
def from_bits(word: np.uint64) -> float:
    """Return the double that a word holds."""
    return word.view(np.float64)


@instruction
def lowest_set_bit(word: np.uint64) -> int:
    """Return the position of the lowest set bit of a non-zero word."""
    return (int(word) & -int(word)).bit_length() - 1


@instruction
def fma(a: float, b: float, c: float) -> float:
    """Return a * b + c with a single rounding."""
    try:
        (p, q), (r, s), (u, v) = a.as_integer_ratio(), b.as_integer_ratio(), c.as_integer_ratio()
        return np.float64((p * r * v + u * q * s) / (q * s * v))
    except (OverflowError, ValueError):  # An infinity or NaN, which needs no care.
        return np.float64(a) * b + c


@instruction
def propose(
    out: np.ndarray,
    words: np.ndarray,
    doubts: np.ndarray,
    edges: np.ndarray,
    layer_mask: np.uint64,
    form: tuple[float, float, float, float, float],
) -> None:
    """Turn 64 words for each of `doubts` into Ziggurat proposals, and flag the doubtful ones."""
    offset, left, right, loc, scale = form
    words = words[: 64 * doubts.size]
    layer = words & layer_mask
    x = (((words >> 12 | ONE_BITS).view(np.float64) - 1) - offset) * edges[layer]
    out[: x.size] = loc + scale * x
    inner = edges[layer + 1]
    doubtful = (x >= right * inner) | (x <= -left * inner)
    doubts[:] = np.packbits(doubtful, bitorder="little").view(np.uint64)
