"""The Ziggurat's fast path: a proposal from each random word, with no branch."""

from typing import Any

import numpy as np

from ..._jit import ONE_BITS, Operation


def _propose(
    out: np.ndarray,
    words: np.ndarray,
    flags: np.ndarray,
    edges: np.ndarray,
    layer_mask: np.uint64,
    form: tuple[float, float, float, float, float],
) -> None:
    """Turn 64 words for each of `flags` into proposals, and flag those in a wedge or the tail."""
    offset, left, right, loc, scale = form
    words = words[: 64 * flags.size]
    layer = words & layer_mask
    x = (((words >> 12 | ONE_BITS).view(np.float64) - 1) - offset) * edges[layer]
    out[: x.size] = loc + scale * x
    inner = edges[layer + 1]
    undecided = (x >= right * inner) | (x <= -left * inner)
    flags[:] = np.packbits(undecided, bitorder="little").view(np.uint64)


def _intrinsic() -> Any:
    from . import _proposals_llvm

    return _proposals_llvm.propose


propose = Operation(_propose, _intrinsic)
