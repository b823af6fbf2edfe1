"""Random bits: Doty-Humphrey's SFC64, seeded afresh for every block of output.

A block's streams depend on the key and the block's number alone, so blocks can be filled in any
order, by any thread or process. Each block has `LANES` streams that advance side by side in vector
registers, and further single streams for work that needs an unknown number of words.
"""

import numpy as np
from numba import uint64

from .._intrinsics import ONE_BITS, from_bits, to_bits
from .._jit import inlined, kernel

LANES = 64
_STEPS = 4  # Steps taken between loading and storing a lane's state.
BATCH = LANES * _STEPS
MENDING_STREAM, RADIUS_STREAM = LANES, LANES + 1
_WARM_UP = 12  # Steps discarded after seeding, as SFC64's author prescribes.


@inlined
def _step(a: int, b: int, c: int, counter: int) -> tuple[int, int, int, int]:
    word = a + b + counter
    rotated = (c << uint64(24)) | (c >> uint64(40))
    return word, b ^ (b >> uint64(11)), c + (c << uint64(3)), rotated + word


@inlined
def _mix(x: int) -> int:
    """SplitMix64's finaliser, a bijection in which every input bit reaches every output bit."""
    x = (x ^ (x >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> uint64(27))) * uint64(0x94D049BB133111EB)
    return x ^ (x >> uint64(31))


@inlined
def _seed(key: np.ndarray, block: int, stream: int) -> tuple[int, int, int]:
    """Return a state that, under one key, no other (block, stream) shares."""
    a = _mix(to_bits(key[0]) + uint64(2 * LANES * block + stream) * uint64(0x9E3779B97F4A7C15))
    b = _mix(to_bits(key[1]) + a)
    return a, b, _mix(to_bits(key[2]) + b)


@kernel
def open_stream(key: np.ndarray, block: int, stream: int) -> np.ndarray:
    """Return the state of one single stream."""
    state = np.empty(4, np.uint64)
    state[0], state[1], state[2] = _seed(key, block, stream)
    state[3] = 0
    for _ in range(_WARM_UP):
        next_word(state)
    return state


@inlined
def next_word(state: np.ndarray) -> int:
    """Advance a single stream and return 64 random bits."""
    word, state[0], state[1], state[2] = _step(state[0], state[1], state[2], state[3])
    state[3] += uint64(1)
    return word


@inlined
def to_uniform(word: int) -> float:
    """Return the number in [0, 1) that the top 52 bits spell."""
    return from_bits((word >> uint64(12)) | uint64(ONE_BITS)) - 1.0


@inlined
def next_uniform(state: np.ndarray) -> float:
    """Return a uniform number that is neither 0 nor 1."""
    return to_uniform(next_word(state)) + 2.0**-53


@kernel
def open_lanes(key: np.ndarray, block: int) -> np.ndarray:
    """Return one array of a batch of words, the lanes' states and their shared counter.

    Fixed offsets in one array are what lets LLVM prove that the parts do not overlap.
    """
    lanes = np.empty(BATCH + 3 * LANES + 1, np.uint64)
    for lane in range(LANES):
        at = BATCH + lane
        lanes[at], lanes[at + LANES], lanes[at + 2 * LANES] = _seed(key, block, lane)
    lanes[-1] = 0
    for _ in range(_WARM_UP // _STEPS):
        next_batch(lanes)
    return lanes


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
