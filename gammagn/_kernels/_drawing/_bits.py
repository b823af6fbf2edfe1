"""Random bits: Doty-Humphrey's SFC64, seeded afresh for every block of output.

A block's streams depend on the key and the block's number alone, so blocks can be filled in any
order, by any thread or process. Each block has `LANES` streams that advance side by side in vector
registers, and further single streams for work that needs an unknown number of words.
"""

from typing import Any

import numpy as np
from numpy import uint64

from ..._jit import ONE_BITS, from_bits, inlined, to_bits

Word = Any  # 64 bits, or in plain Python an array of them

LANES = 64
_STEPS = 4  # Steps taken between loading and storing a lane's state.
BATCH = LANES * _STEPS
LANE_WORDS = BATCH + 3 * LANES + 1
REJECTION_STREAM, RADIUS_STREAM = LANES, LANES + 1
_WARM_UP = 12  # Steps discarded after seeding, as SFC64's author prescribes.


@inlined
def _step(a: Word, b: Word, c: Word, counter: Word) -> tuple[Word, Word, Word, Word]:
    word = a + b + counter
    rotated = (c << uint64(24)) | (c >> uint64(40))
    return word, b ^ (b >> uint64(11)), c + (c << uint64(3)), rotated + word


@inlined
def _mix(x: Word) -> Word:
    """SplitMix64's finalizer, a bijection in which every input bit reaches every output bit."""
    x = (x ^ (x >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> uint64(27))) * uint64(0x94D049BB133111EB)
    return x ^ (x >> uint64(31))


@inlined
def _seed(key: np.ndarray, block: int, stream: int) -> tuple[Word, Word, Word]:
    """Return a state that, under one key, no other (block, stream) shares."""
    a = _mix(to_bits(key[0]) + uint64(2 * LANES * block + stream) * uint64(0x9E3779B97F4A7C15))
    b = _mix(to_bits(key[1]) + a)
    return a, b, _mix(to_bits(key[2]) + b)


@inlined
def open_stream(state: np.ndarray, key: np.ndarray, block: int, stream: int) -> None:
    """Put the state of one single stream in four words."""
    state[0], state[1], state[2] = _seed(key, block, stream)
    state[3] = 0
    for _ in range(_WARM_UP):
        next_word(state)


@inlined
def next_word(state: np.ndarray) -> Word:
    """Advance a single stream and return 64 random bits."""
    word, state[0], state[1], state[2] = _step(state[0], state[1], state[2], state[3])
    state[3] += uint64(1)
    return word


@inlined
def to_uniform(word: Word) -> float:
    """Return the number in [0, 1) that the top 52 bits represent."""
    return from_bits((word >> uint64(12)) | uint64(ONE_BITS)) - 1.0


@inlined
def next_uniform(state: np.ndarray) -> float:
    """Return a uniform number that is neither 0 nor 1."""
    return to_uniform(next_word(state)) + 2.0**-53


@inlined
def open_lanes(lanes: np.ndarray, key: np.ndarray, block: int) -> None:
    """Set up `LANE_WORDS` words: a batch, the lanes' states and their shared counter.

    Fixed offsets in one array are what lets LLVM prove that the parts do not overlap.
    """
    for lane in range(LANES):
        at = BATCH + lane
        lanes[at], lanes[at + LANES], lanes[at + 2 * LANES] = _seed(key, block, lane)
    lanes[BATCH + 3 * LANES] = 0
    for _ in range(_WARM_UP // _STEPS):
        next_batch(lanes)


@inlined
def next_batch(lanes: np.ndarray) -> None:
    """Put fresh words in the first `BATCH` places of `lanes`."""
    counter = lanes[BATCH + 3 * LANES]
    for lane in range(LANES):
        at = BATCH + lane
        a, b, c = lanes[at], lanes[at + LANES], lanes[at + 2 * LANES]
        for step in range(_STEPS):
            lanes[step * LANES + lane], a, b, c = _step(a, b, c, counter + uint64(step))
        lanes[at], lanes[at + LANES], lanes[at + 2 * LANES] = a, b, c
    lanes[BATCH + 3 * LANES] = counter + uint64(_STEPS)


@next_batch.twin
def _(lanes: np.ndarray) -> None:
    rows, counter = lanes[: LANE_WORDS - 1].reshape(-1, LANES), lanes[LANE_WORDS - 1]
    a, b, c = rows[_STEPS:]
    for step in range(_STEPS):
        rows[step], a, b, c = _step.python(a, b, c, counter + uint64(step))
    rows[_STEPS:], lanes[LANE_WORDS - 1] = (a, b, c), counter + uint64(_STEPS)
