"""Maximum likelihood for exact values: the starts, and the choice among the local maxima.

The likelihood grows without limit as β → 0 with loc on an observation. That degenerate maximum is
no estimate, so any other is preferred to it. The uniform limit, β → ∞, is a true distribution and
competes on equal terms.
"""

import math

import numpy as np

from ..._jit import bulk, kernel
from ._groups import Data
from ._likelihood import MAX_LOG_XI, ProfilePoint, Restrictions, profile
from ._search import alternate, best_kink, best_loc, bfgs, crossover

SHORT = 4000  # The starts of a longer sample explore a sketch of it first.
INTERIOR, UNIFORM, DEGENERATE, LAPLACE, ONE_SIDED = range(5)

# A sample's record has the chosen maximum in row 0, and then a row for each start, or NaN.
ROWS, COLUMNS = 8, 12
LOC, LOG_C, LOG_SCALE, LOG_XI, COST, BOUND, CONVERGED, START_LOC, START_LOG_C = range(9)
_MET_LOC, _MET_LOG_C, _MET_SCALE = range(9, COLUMNS)  # Where BFGS ended on the sketch
_LIGHT, _HEAVY, _HEAVIER, _SHARP = map(math.log, (0.3, 0.7, 1.4, 3.0))  # Starting values of log c


@bulk(3e-5)
def maximize(
    samples: np.ndarray,
    counts: np.ndarray,
    nodes: np.ndarray,
    n: float,
    sketch: np.ndarray,
    fields: tuple[float, float, float, float, float, bool],
    guess: tuple[float, float],
    scratch: np.ndarray,
    records: np.ndarray,
) -> None:
    """Fit each sorted row of `samples`, and fill in its record.

    `fields` are those of `Restrictions`, and `guess` = (loc, log c) is one more start, or NaN.
    `counts`, `nodes` and `sketch` are empty unless there is one row, which is weighted or long.
    """
    for row in range(len(samples)):
        data = Data(samples[row], counts, nodes, n, scratch)
        _fit_one(data, sketch, Restrictions(*fields), guess, records[row])


@kernel
def _fit_one(
    data: Data,
    sketch: np.ndarray,
    fixed: Restrictions,
    guess: tuple[float, float],
    record: np.ndarray,
) -> None:
    """Fill in one record. A skewed fit also starts from the symmetric one."""
    few = data
    if sketch.size:
        few = Data(sketch, data.counts[:0], data.nodes[:0], float(sketch.size), data.scratch)
    inner, inner_cost = (np.nan, np.nan), np.inf
    if math.isnan(fixed.log_xi):
        symmetric = Restrictions(
            fixed.loc, fixed.log_scale, 0.0, fixed.min_log_c, fixed.max_log_c, False
        )
        _maximum(data, few, symmetric, inner, inner, inner_cost, record)
        best = _read(record[0])[0]
        inner, inner_cost = (best.loc, best.log_c), best.cost
    _maximum(data, few, fixed, guess, inner, inner_cost, record)


@kernel
def _maximum(
    data: Data,
    sketch: Data,
    fixed: Restrictions,
    guess: tuple[float, float],
    inner: tuple[float, float],
    inner_cost: float,
    record: np.ndarray,
) -> None:
    """Fill in one record. `inner` is the symmetric fit, where this one is skewed."""
    end = _choose_starts(sketch.x, fixed, guess, inner, record)
    lowest = proper = record[1]  # The rows with the least cost: of all, and of those not degenerate
    for k in range(1, end):
        _search_from(data, sketch, fixed, record, k)
        row = record[k]
        if row[COST] < lowest[COST]:
            lowest = row
        if row[BOUND] != DEGENERATE and (row[COST] < proper[COST] or proper[BOUND] == DEGENERATE):
            proper = row

    best, converged = _read(proper)
    if _bound(best, fixed) == DEGENERATE:
        best, converged = _scan(data, best, fixed)
    if _bound(best, fixed) == DEGENERATE:
        best, converged = _read(lowest)
    elif fixed.min_log_c < fixed.max_log_c:
        uniform = _uniform_limit(data, fixed)
        if uniform.cost < best.cost:
            best, converged = uniform, True
        best, converged = _try_neighbours(data, best, converged, fixed)
    # The skewed family contains the symmetric one, so a bound that falls short of it is no maximum.
    if _bound(best, fixed) != INTERIOR and data.n * (best.cost - inner_cost) > 1e-6:
        best, converged = _read(lowest)
    _write(record[0], best, converged, fixed)


@kernel
def _write(row: np.ndarray, point: ProfilePoint, converged: bool, fixed: Restrictions) -> None:
    for column in range(COST + 1):
        row[column] = point[column]
    row[BOUND], row[CONVERGED] = _bound(point, fixed), converged


@kernel
def _read(row: np.ndarray) -> tuple[ProfilePoint, bool]:
    point = ProfilePoint(
        row[LOC], row[LOG_C], row[LOG_SCALE], row[LOG_XI], row[COST], np.nan, np.nan
    )
    return point, row[CONVERGED] != 0


@kernel
def _choose_starts(
    x: np.ndarray,
    fixed: Restrictions,
    guess: tuple[float, float],
    inner: tuple[float, float],
    record: np.ndarray,
) -> int:
    """Record starts on both sides of the normal, and a sharp one at the mode. Return their end."""
    n, window, densest, shortest = x.size, max(x.size // 10, 1), 0, np.inf
    for i in range(n - window):
        span = x[i + window] - x[i]
        if span < shortest:
            densest, shortest = i, span
    skewed = 0.0 if math.isnan(fixed.log_xi) else np.nan
    median = x[n // 2]
    locs = (
        median,
        median,
        x[densest + window // 2],
        x[n // 4],
        x[3 * n // 4],
        median if math.isnan(guess[0]) else min(max(guess[0], x[0]), x[-1]),
        inner[0],
    )
    log_cs = (_HEAVY, _LIGHT, _SHARP, _LIGHT + skewed, _HEAVIER + skewed, guess[1], inner[1])
    end, start_locs, start_log_cs = 1, record[:, START_LOC], record[:, START_LOG_C]
    for i in range(ROWS - 1):
        new, start_locs[i + 1] = not math.isnan(log_cs[i]), np.nan
        loc = locs[i] if math.isnan(fixed.loc) else fixed.loc
        log_c = min(max(log_cs[i], fixed.min_log_c), fixed.max_log_c)
        for k in range(1, end):
            new &= start_locs[k] != loc or start_log_cs[k] != log_c
        if new:
            start_locs[end], start_log_cs[end] = loc, log_c
            end += 1
    return end


@kernel
def _search_from(data: Data, sketch: Data, fixed: Restrictions, record: np.ndarray, k: int) -> None:
    """Record the maximum that start `k` leads to. Starts that meet share the rest of the way."""
    row, first = record[k], record[1]
    loc, log_c, nowhere = row[START_LOC], row[START_LOG_C], (np.nan, np.nan)
    at, smooth = bfgs(
        sketch, loc, log_c, fixed, (first[_MET_LOC], first[_MET_LOG_C]) if k > 1 else nowhere
    )
    row[_MET_LOC], error = np.nan, 2 / math.sqrt(sketch.n)  # About a standard error
    data.scratch[-1] = np.nan  # The logs there may be the sketch's.
    for j in range(1, k):
        other = record[j]
        near = abs(other[_MET_LOC] - at.loc) <= error * other[_MET_SCALE]
        if near and abs(other[_MET_LOG_C] - at.log_c) < error:
            for column in range(CONVERGED + 1):
                row[column] = other[column]
            return
    row[_MET_LOC], row[_MET_LOG_C], row[_MET_SCALE] = at.loc, at.log_c, math.exp(at.log_scale)
    if sketch.n != data.n or sketch.x.size != data.x.size or data.counts.size > 0:
        if _bound(at, fixed) == INTERIOR:
            loc, log_c = at.loc, at.log_c
        at, smooth = bfgs(data, loc, log_c, fixed, nowhere)
    if not smooth or math.isnan(fixed.log_xi):
        at, smooth = alternate(data, at, fixed)
    _write(row, at, smooth, fixed)


@kernel
def _uniform_limit(data: Data, fixed: Restrictions) -> ProfilePoint:
    x, loc = data.x, fixed.loc
    if math.isnan(loc):
        left_share = 0.5 if math.isnan(fixed.log_xi) else (1 - math.tanh(fixed.log_xi)) / 2
        loc = x[0] + left_share * (x[-1] - x[0])
    return profile(data, loc, fixed.min_log_c, fixed)


@kernel
def _scan(data: Data, degenerate: ProfilePoint, fixed: Restrictions) -> tuple[ProfilePoint, bool]:
    """Look along the whole profile for a shallow maximum that every start passed by."""
    best, converged, least, rising = degenerate, False, np.inf, False
    loc = data.x[data.x.size // 2] if math.isnan(fixed.loc) else fixed.loc
    log_c = -3.0
    while log_c < fixed.max_log_c:
        point = best_loc(data, profile(data, loc, log_c, fixed), fixed)
        if rising and point.by_log_c > 0:
            found, has_converged = alternate(data, point, fixed)
            if found.cost < least and _bound(found, fixed) != DEGENERATE:
                best, converged, least = found, has_converged, found.cost
        loc, log_c, rising = point.loc, log_c + 0.05, point.by_log_c < 0
    return best, converged


@kernel
def _try_neighbours(
    data: Data, best: ProfilePoint, converged: bool, fixed: Restrictions
) -> tuple[ProfilePoint, bool]:
    """See whether an observation that is the best loc at some nearby β ≤ 1 is the best overall.

    What that can gain falls as 1/n, so it is worth the passes only on small samples.
    """
    centre, reach = best.loc, 2 / math.sqrt(data.n)
    low, high = max(best.log_c - reach, 0.0), min(best.log_c + reach, fixed.max_log_c)
    if low > high or data.x.size > SHORT or not math.isnan(fixed.loc):
        return best, converged

    left = best_kink(data, centre, low, fixed)
    last = right = best_kink(data, centre, high, fixed)
    for _ in range(100):  # From one winner to the next, as β falls.
        rival = best if left.loc == best.loc else alternate(data, left, _at_loc(fixed, left.loc))[0]
        if rival.cost < best.cost and _bound(rival, fixed) != DEGENERATE:
            rival, has_converged = alternate(data, rival, fixed)
            if _bound(rival, fixed) != DEGENERATE:
                best, converged = rival, has_converged
        if left.loc == last.loc:
            break
        for _ in range(100):  # Any third winner shows where two are equally good.
            log_c = crossover(data, left, right, fixed)
            middle = best_kink(data, centre, log_c, fixed)
            if middle.loc == left.loc or middle.loc == right.loc:
                break
            right = middle
        left, right = right, last
    return best, converged


@kernel
def _at_loc(fixed: Restrictions, loc: float) -> Restrictions:
    return Restrictions(
        loc, fixed.log_scale, fixed.log_xi, fixed.min_log_c, fixed.max_log_c, fixed.unit_variance
    )


@kernel
def _bound(point: ProfilePoint, fixed: Restrictions) -> int:
    if fixed.min_log_c < fixed.max_log_c:
        if point.log_c <= fixed.min_log_c:
            return UNIFORM
        if point.log_c >= fixed.max_log_c:
            return LAPLACE if fixed.max_log_c == 0 else DEGENERATE
    if math.isnan(fixed.log_xi) and abs(point.log_xi) > MAX_LOG_XI - 1e-9:
        return ONE_SIDED
    return INTERIOR
