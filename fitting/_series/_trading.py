"""How a model of returns through time takes tied returns, given the classifier's verdict on them.

Rounded returns count as their cells. Stale ones, and halts in trading, are left out. Clipped
returns and missing-value codes stay in as they are, with a warning.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gammagn._estimation import (
    WORTH_NAMING,
    Tie,
    Verdict,
    classify_ties,
    local_steps,
    long_runs,
    mean_move,
    observe,
    percent,
)
from gammagn._problem import Problem, Term

from ._containers import Array
from ._record import Record

# Where the step is below this share of the mean absolute move, only the tie needs its cell. For the
# other returns the density at the middle of the cell is as good, and much quicker.
_COARSE = 0.5
_DROP_STALE = "If they stand for times without trading, such as holidays filled forward, drop them."


class TieTreatment(NamedTuple):
    """How a fit takes each return."""

    steps: Array  # 0 for an exact return
    traded: NDArray[np.bool_]  # The other returns are left out.
    verdict: Verdict | None = None  # On the returns that show no move. Its size omits the halts.
    others: tuple[Verdict, ...] = ()  # On ties in the tails, and on a cluster that is no tie

    @property
    def left_out(self) -> int:
        """How many periods are taken to have had no trading."""
        return self.traded.size - int(np.count_nonzero(self.traded))

    @property
    def is_stale(self) -> bool:
        """Whether the whole tie is left out, and not only its halts."""
        return self.verdict is not None and self.verdict.cause == "stale"

    def skips(self, later: Any) -> Any:
        """Tell whether each of the returns that follow these would be left out too."""
        if self.verdict is None:
            return np.zeros(np.shape(later), bool)[()]
        tied = self.verdict.tie.holds(later)
        if self.is_stale:
            return tied
        goes_on = np.logical_and.accumulate(tied) if np.ndim(tied) else tied
        return goes_on & ~self.traded[-1]  # A halt lasts until the price moves.


def treat_ties(values: Array, step: Any, earlier: TieTreatment | None = None) -> TieTreatment:
    """Apply a checked `step` to returns, looking at no others.

    Only "auto" leaves returns out. The treatment of an `earlier` window that overlaps this one
    lends its verdict, which saves most of the time.
    """
    steps, traded = np.zeros(values.size), np.ones(values.size, bool)
    if not isinstance(step, str):
        return TieTreatment(steps if step is None else steps + step, traded)
    verdict, others = (earlier.verdict, earlier.others) if earlier else _classified(values)
    verdict = verdict or Verdict(Tie(0.0, 0.0, 0.0), "rounded")  # Too few zeros to classify
    tied = verdict.tie.holds(values)
    if np.count_nonzero(tied) < 2:
        return TieTreatment(steps, traded, None, others)
    traded = ~long_runs(tied)
    if not earlier and not traded.all():  # Without the halts, the rest may be rounded.
        rest = _classified(values[traded])[0]
        is_the_same = rest is not None and bool(verdict.tie.holds(np.array(rest.tie.centre)))
        verdict = rest if rest and is_the_same else Verdict(verdict.tie, "rounded")
    tie = verdict.tie._replace(size=int(np.count_nonzero(verdict.tie.holds(values) & traded)))
    verdict = verdict._replace(tie=tie, step=None)
    if verdict.cause == "stale":
        traded &= ~tie.holds(values)
    elif 0 < tie.size < np.count_nonzero(traded):
        steps[traded] = _cell_widths(values[traded], tie)
    return TieTreatment(steps, traded, verdict, others)


def _classified(values: Array, step: Any = None) -> tuple[Verdict | None, tuple[Verdict, ...]]:
    """Return the verdict on the returns that show no move, and the other verdicts."""
    try:
        verdicts = classify_ties(observe(values, None, step))
    except ValueError:  # The returns have no spread, which is the caller's to report.
        return None, ()
    # A return of zero is no move, even where all the others lie to one side of it.
    others = tuple(v for v in verdicts if v.cause in ("clipped", "code") and v.tie.centre != 0)
    others += tuple(v for v in verdicts if v.cause == "cluster")
    verdict = next((each for each in verdicts if each.cause in ("rounded", "stale")), None)
    # On a grid, the level next to zero can be the fullest by chance.
    zeros = Tie(0.0, 0.0, int(np.count_nonzero(values == 0)))
    if verdict and verdict.cause == "rounded" and not verdict.tie.radius and zeros.size > 1:
        verdict = verdict._replace(tie=zeros)
    return verdict, others


def _cell_widths(values: Array, tie: Tie) -> Array:
    """Return the local step for each return that needs its cell, and 0 for the others."""
    distances = np.abs(values - tie.centre)
    local = local_steps(values, tie)
    return local * ((distances <= tie.radius) | (local > _COARSE * mean_move(distances)))


def tie_warnings(record: Record, treatment: TieTreatment) -> list[str]:
    """Return the doubts about the ties of a record whose step gave this `treatment`."""
    n, verdict, others = record.values.size, treatment.verdict, treatment.others
    if not isinstance(record.step, str):
        verdict, others = _classified(record.values, record.step)
    doubts = _about_halts(record, treatment)
    if verdict and verdict.tie.size >= WORTH_NAMING * np.count_nonzero(treatment.traded):
        doubts += _about_the_tie(record, verdict, treatment.left_out)
    for tie, cause, *_ in others:
        if cause == "clipped":
            doubts.append(
                f"{_described(tie, n)}, at one end of the data, as under a price limit. They were "
                "taken as they stand, so the figures understate the move that a limit only delays. "
                "Returns over a week or more suffer less from that."
            )
        elif cause == "cluster":
            doubts.append(
                f"{tie.size:,.0f} returns ({percent(tie, n)}) crowd within {tie.radius:.2g} of "
                f"{tie.centre:.2g}. They were taken as real returns, and make the tails look "
                f"heavier than those of the rest. {_DROP_STALE}"
            )
        else:
            doubts.append(
                f"{_described(tie, n)}, far out in a tail, as a code for a missing value would be. "
                "They were taken as real returns. If they are a code, drop them."
            )
    return doubts


def tie_notes(record: Record, treatment: TieTreatment) -> list[str]:
    """Say which returns were taken as rounded."""
    verdict = treatment.verdict
    if verdict is None or treatment.is_stale or not verdict.tie.size:
        return []
    return [f"{_described(verdict.tie, record.values.size)}, and were taken as rounded."]


def _about_halts(record: Record, treatment: TieTreatment) -> list[str]:
    if not treatment.left_out:
        return []
    period, doubts = record.period, []
    halted = long_runs(~treatment.traded) if treatment.is_stale else ~treatment.traded
    if halted[-1]:
        length = int(treatment.traded[::-1].argmax()) or halted.size
        doubts.append(
            f"The price has not moved for {period.count(length)}, since position "
            f"{record.place(halted.size - length)}. The figures are those of the time before, and "
            "hold only if it starts to move as it did then. If it is pegged or delisted, they do "
            "not describe its risk."
        )
        halted = halted[:-length]
    if halted.any() and not treatment.is_stale:
        doubts.append(
            f"The price stands still for long runs of {period.plural}, {halted.sum():,} in all and "
            f"first from position {record.place(int(halted.argmax()))}. They were left out as "
            f"halts in trading, so the figures are those of a {period.unit} with trading."
        )
    return doubts


def _about_the_tie(record: Record, verdict: Verdict, left_out: int) -> list[str]:
    n, ties = record.values.size, _described(verdict.tie, record.values.size)
    if record.step is None:
        cause = f"{ties}, and taken as exact they make the tails look heavier than they are."
        return [Problem(cause, ["Use ", Term('step="auto"'), "."])]
    if verdict.cause == "stale" and left_out:
        return [
            f"{_described(verdict.tie._replace(size=left_out), n)}, far more than rounding "
            "explains. They were left out as stale, so the figures are those of a "
            f"{record.period.unit} with trading. {_DROP_STALE}"
        ]
    if verdict.tie.size > n / 2 and verdict.cause == "rounded":
        return [
            f"{ties}. They were taken as rounded, but so coarse a tick leaves the figures rough. "
            "Returns over longer periods would show more."
        ]
    if verdict.has_excess or verdict.cause == "stale":
        return [
            f"{ties}. They were taken as rounded, but rounding explains only some, so the tails "
            f"may look heavier than they are. {_DROP_STALE}"
        ]
    return []


def _described(tie: Tie, n: int) -> str:
    centre = "zero" if abs(tie.centre) <= tie.radius else f"{tie.centre:.4g}"
    return f"{tie.size:,.0f} returns ({percent(tie, n)}) are tied at {centre}"
