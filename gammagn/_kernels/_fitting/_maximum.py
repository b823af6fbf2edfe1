"""Maximum likelihood: the starts, and the choice among what they reach.

The likelihood grows without limit as β → 0 with loc on an observation. That spike is no estimate,
so any other maximum is preferred to it. The uniform limit, β → ∞, is a true law and competes on
equal terms.
"""

import math

import numpy as np

from ..._jit import bulk, kernel
from ._groups import Data
from ._likelihood import MAX_LOG_XI, Model, Point, profile
from ._search import best_loc, bfgs, cusp, settle, tie

SHORT = 4000  # The starts of a longer sample explore a sketch of it first.
INTERIOR, UNIFORM, SPIKE, LAPLACE, ONE_SIDED = range(5)

# A sample's record has the chosen maximum in row 0, and then a row for each start, or NaN.
ROWS, COLUMNS = 8, 12
LOC, LOG_C, LOG_SCALE, LOG_XI, COST, BOUND, AT_REST, START_LOC, START_LOG_C = range(9)
_MET_LOC, _MET_LOG_C, _MET_SCALE = range(9, COLUMNS)  # Where BFGS ended on the sketch


@bulk(3e-5)
def maximise(
    samples: np.ndarray,
    counts: np.ndarray,
    nodes: np.ndarray,
    n: float,
    sketch: np.ndarray,
    fields: tuple[float, float, float, float, float, bool],
    guess: tuple[float, float],
    logs: np.ndarray,
    records: np.ndarray,
) -> None:
    """Fit each sorted row of `samples`, and fill in its record.

    `fields` are those of a `Model`, and `guess` = (loc, log c) is one more start, or NaN. `counts`,
    `nodes` and `sketch` are empty unless there is one row, which is weighted or long.
    """
    model = Model(*fields)
    symmetric = Model(model.loc, model.log_scale, 0.0, model.min_log_c, model.max_log_c, False)
    for row in range(len(samples)):
        data, record = Data(samples[row], counts, nodes, n, logs), records[row]
        few, logs[-1] = data, np.nan
        if sketch.size:
            few = Data(sketch, counts[:0], nodes[:0], float(sketch.size), np.empty(sketch.size + 1))
            few.logs[-1] = np.nan
        inner, inner_cost = (np.nan, np.nan), np.inf
        if math.isnan(model.log_xi):
            _maximum(data, few, symmetric, inner, inner, inner_cost, record)
            inner, inner_cost = (record[0, LOC], record[0, LOG_C]), record[0, COST]
        _maximum(data, few, model, guess, inner, inner_cost, record)


@kernel
def _maximum(
    data: Data,
    sketch: Data,
    model: Model,
    guess: tuple[float, float],
    inner: tuple[float, float],
    inner_cost: float,
    record: np.ndarray,
) -> None:
    """Fill in one record. `inner` is the symmetric fit, where this one is skewed."""
    end = _origins(sketch.x, model, guess, inner, record)
    lowest = proper = 1
    for k in range(1, end):
        _climb(data, sketch, model, record, k)
        lowest = k if record[k, COST] < record[lowest, COST] else lowest
        better = record[k, COST] < record[proper, COST] or record[proper, BOUND] == SPIKE
        proper = k if better and record[k, BOUND] != SPIKE else proper

    best, at_rest = _read(record, np.int64(proper))
    if _bound(best, model) == SPIKE:
        best, at_rest = _scan(data, best, model)
    if _bound(best, model) == SPIKE:
        best, at_rest = _read(record, np.int64(lowest))
    elif model.min_log_c < model.max_log_c:
        uniform = _uniform_limit(data, model)
        if uniform.cost < best.cost:
            best, at_rest = uniform, True
        best, at_rest = _try_neighbours(data, best, at_rest, model)
    # The skewed law contains the symmetric one, so a bound that falls short of it is no maximum.
    if _bound(best, model) != INTERIOR and data.n * (best.cost - inner_cost) > 1e-6:
        best, at_rest = _read(record, np.int64(lowest))
    _write(record, np.int64(0), best, at_rest, model)


@kernel
def _write(record: np.ndarray, k: int, point: Point, at_rest: bool, model: Model) -> None:
    for column in range(COST + 1):
        record[k, column] = point[column]
    record[k, BOUND], record[k, AT_REST] = _bound(point, model), at_rest


@kernel
def _read(record: np.ndarray, k: int) -> tuple[Point, bool]:
    row = record[k]
    point = Point(row[LOC], row[LOG_C], row[LOG_SCALE], row[LOG_XI], row[COST], np.nan, np.nan)
    return point, row[AT_REST] != 0


@kernel
def _origins(
    x: np.ndarray,
    model: Model,
    guess: tuple[float, float],
    inner: tuple[float, float],
    record: np.ndarray,
) -> int:
    """Note starts on both sides of the normal, and a sharp one at the mode. Return their end."""
    n, window, densest = x.size, max(x.size // 10, 1), 0
    for i in range(n - window):
        densest = i if x[i + window] - x[i] < x[densest + window] - x[densest] else densest
    skewed = 0.0 if math.isnan(model.log_xi) else np.nan
    starts = (
        (x[n // 2], math.log(0.7)),
        (x[n // 2], math.log(0.3)),
        (x[densest + window // 2], math.log(3.0)),
        (x[n // 4], math.log(0.3) + skewed),
        (x[3 * n // 4], math.log(1.4) + skewed),
        (x[n // 2] if math.isnan(guess[0]) else min(max(guess[0], x[0]), x[-1]), guess[1]),
        inner,
    )
    end = 1
    for loc, log_c in starts:
        new = not math.isnan(log_c)
        loc = loc if math.isnan(model.loc) else model.loc
        log_c = min(max(log_c, model.min_log_c), model.max_log_c)
        for k in range(1, end):
            new &= record[k, START_LOC] != loc or record[k, START_LOG_C] != log_c
        if new:
            record[end, START_LOC], record[end, START_LOG_C] = loc, log_c
            end += 1
    for k in range(end, ROWS):
        record[k, START_LOC] = np.nan
    return end


@kernel
def _climb(data: Data, sketch: Data, model: Model, record: np.ndarray, k: int) -> None:
    """Record the maximum that start `k` leads to. Starts that meet share the rest of the way."""
    loc, log_c = record[k, START_LOC], record[k, START_LOG_C]
    nowhere = Point(np.nan, np.nan, np.nan, np.nan, np.nan, np.nan, np.nan)
    known = Point(record[1, _MET_LOC], record[1, _MET_LOG_C], *nowhere[2:]) if k > 1 else nowhere
    at, smooth = bfgs(sketch, loc, log_c, model, known)
    record[k, _MET_LOC], error = np.nan, 2 / math.sqrt(sketch.n)  # About a standard error
    for j in range(1, k):
        near = abs(record[j, _MET_LOC] - at.loc) <= error * record[j, _MET_SCALE]
        if near and abs(record[j, _MET_LOG_C] - at.log_c) < error:
            for column in range(AT_REST + 1):
                record[k, column] = record[j, column]
            return
    record[k, _MET_LOC], record[k, _MET_LOG_C] = at.loc, at.log_c
    record[k, _MET_SCALE] = math.exp(at.log_scale)
    if sketch.n != data.n or sketch.x.size != data.x.size or data.counts.size > 0:
        if _bound(at, model) == INTERIOR:
            loc, log_c = at.loc, at.log_c
        at, smooth = bfgs(data, loc, log_c, model, nowhere)
    if not smooth or math.isnan(model.log_xi):
        at, smooth = settle(data, at, model)
    _write(record, k, at, smooth, model)


@kernel
def _uniform_limit(data: Data, model: Model) -> Point:
    x, loc = data.x, model.loc
    if math.isnan(loc):
        left_share = 0.5 if math.isnan(model.log_xi) else (1 - math.tanh(model.log_xi)) / 2
        loc = x[0] + left_share * (x[-1] - x[0])
    return profile(data, loc, model.min_log_c, model)


@kernel
def _scan(data: Data, spike: Point, model: Model) -> tuple[Point, bool]:
    """Look along the whole profile for a shallow maximum that every start passed by."""
    best, at_rest, least, rising = spike, False, np.inf, False
    loc = data.x[data.x.size // 2] if math.isnan(model.loc) else model.loc
    log_c = -3.0
    while log_c < model.max_log_c:
        point = best_loc(data, profile(data, loc, log_c, model), model)
        if rising and point.by_log_c > 0:
            found, settled = settle(data, point, model)
            if found.cost < least and _bound(found, model) != SPIKE:
                best, at_rest, least = found, settled, found.cost
        loc, log_c, rising = point.loc, log_c + 0.05, point.by_log_c < 0
    return best, at_rest


@kernel
def _try_neighbours(data: Data, best: Point, at_rest: bool, model: Model) -> tuple[Point, bool]:
    """See whether an observation that is the best loc at some nearby β ≤ 1 is the best overall.

    What that can gain falls as 1/n, so it is worth the passes only on small samples.
    """
    centre, reach = best.loc, 2 / math.sqrt(data.n)
    low, high = max(best.log_c - reach, 0.0), min(best.log_c + reach, model.max_log_c)
    if low > high or data.x.size > SHORT or not math.isnan(model.loc):
        return best, at_rest

    left = cusp(data, centre, low, model)
    last = right = cusp(data, centre, high, model)
    for _ in range(100):  # From one winner to the next, as β falls.
        rival = best if left.loc == best.loc else settle(data, left, Model(left.loc, *model[1:]))[0]
        if rival.cost < best.cost and _bound(rival, model) != SPIKE:
            rival, settled = settle(data, rival, model)
            if _bound(rival, model) != SPIKE:
                best, at_rest = rival, settled
        if left.loc == last.loc:
            break
        for _ in range(100):  # Any third winner shows where two are equally good.
            log_c = tie(data, left, right, model)
            middle = cusp(data, centre, log_c, model)
            if middle.loc == left.loc or middle.loc == right.loc:
                break
            right = middle
        left, right = right, last
    return best, at_rest


@kernel
def _bound(point: Point, model: Model) -> int:
    if model.min_log_c < model.max_log_c:
        if point.log_c <= model.min_log_c:
            return UNIFORM
        if point.log_c >= model.max_log_c:
            return LAPLACE if model.max_log_c == 0 else SPIKE
    if math.isnan(model.log_xi) and abs(point.log_xi) > MAX_LOG_XI - 1e-9:
        return ONE_SIDED
    return INTERIOR
