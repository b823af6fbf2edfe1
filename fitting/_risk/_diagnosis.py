"""A plain sentence for each way in which a GARCH fit can mislead."""

from collections.abc import Iterator

from gammagn._estimation import WORTH_NAMING, Tie
from gammagn._problem import Problem, Term

from .._series import FEW_RETURNS, Array, Cells, Record, find_tie, is_explained
from ._kernels._likelihood import ARCH, GARCH, LOG_C, LOG_XI, OMEGA
from ._model import BETAS
from ._search import Point, Surface, falls_are_ignored, is_deaf, is_integrated

DROP_STALE = "If they are days without trading, such as holidays filled forward, drop them."


def of_data(sample: Record, cells: Cells) -> Iterator[str]:
    """Yield the doubts about the returns themselves."""
    values = sample.values
    if values.size < FEW_RETURNS:
        yield (
            f"With only {values.size} returns a GARCH model is poorly determined and its intervals "
            "are rough. Use 500 or more."
        )
    if cells.left_out and not cells.stale:
        first = sample.place(int(cells.traded.argmin()))
        yield (
            f"The price stands still for long runs of days, {cells.left_out:,} in all and first "
            f"from position {first}. They were left out as halts in trading, so the figures are "
            f"those of a day with trading. {DROP_STALE}"
        )
    tie = find_tie(values) if sample.step is None else cells.tie
    if tie is None or tie.size < WORTH_NAMING * values.size:
        return
    ties = described(tie._replace(size=cells.left_out) if cells.stale else tie, values)
    if sample.step is None:
        cause = f"{ties}, and taken as exact they make the tails look heavier than they are."
        yield Problem(cause, ["Use ", Term('step="auto"'), "."])
    elif cells.stale:
        yield (
            f"{ties}, far more than rounding explains. They were left out as stale, so the figures "
            f"are those of a day with trading. {DROP_STALE}"
        )
    elif tie.size > values.size / 2:
        yield (
            f"{ties}. They were taken as rounded, but so coarse a tick leaves the figures rough. "
            "Weekly prices would show more."
        )
    elif cells.crowded or not is_explained(values[cells.traded], tie):
        yield (
            f"{ties}. They were taken as rounded, but rounding explains only some, so the tails "
            f"may look heavier than they are. {DROP_STALE}"
        )


def described(tie: Tie, values: Array) -> str:
    """Say how large a tie is."""
    centre = f"{tie.centre:.4g}" if tie.centre else "zero"
    share = tie.size / values.size
    return f"{tie.size:,.0f} returns ({share:.{int(share < 0.01)}%}) are tied at {centre}"


def of_search(surface: Surface, point: Point) -> Iterator[str]:
    """Yield the doubts about where the search ended."""
    process, (low, high) = surface.process(point), surface.on_bounds(point)
    if high[LOG_C]:
        yield (
            f"beta is on its lower bound of {BETAS[0]:g}: the law has collapsed onto a spike, and "
            "gives no risk figures. Look for tied returns and for absurd ones, or fix gamma."
        )
    elif low[LOG_C]:
        yield (
            f"beta is on its upper bound of {BETAS[1]:g}: the errors look uniform, as returns "
            "never do, and the law has no tail. Check the column, or fix gamma."
        )
    elif low[LOG_XI] or high[LOG_XI]:
        yield (
            f"xi is on its bound of {process.xi:g}: nearly all errors lie on one side of the peak. "
            "Check that the values are signed returns, or fit with skew=False."
        )
    elif not point.converged:
        yield (
            "The search stopped short of a maximum, so the estimates are unreliable. Look for "
            "absurd returns, use a longer history, or simplify the model with skew=False, "
            "leverage=False or a fixed gamma."
        )
    if is_deaf(process):
        cause = (
            "No return moves the variance: arch and leverage are on their bound of 0, so omega and "
            "garch mean little."
        )
        remedy = ["The returns show no clustering, and ", Term("fitting.fit"), " is enough."]
        yield Problem(cause, remedy)
    elif is_integrated(process):
        yield (
            "The persistence is on its bound just below 1, which keeps the variance stationary, so "
            "there is no long-run volatility to speak of. Figures for the next days still hold. "
            "A lasting change in volatility does this; try the history since then."
        )
    elif low[OMEGA]:
        yield (
            "omega is on its bound of 0, as when volatility falls throughout, so there is no "
            "long-run volatility to speak of. Figures for the next days still hold; for longer "
            "ones use a longer history."
        )


def harmless_bounds(surface: Surface, point: Point) -> Iterator[str]:
    """Yield notes on the bounds that sound fits often reach."""
    low, no_falls = surface.on_bounds(point)[0], falls_are_ignored(surface.process(point))
    if low[ARCH] and not no_falls:
        yield "arch is on its bound of 0: only falls raise the variance, as is usual for an index."
    if no_falls and not low[ARCH]:
        yield "arch + leverage is on its bound of 0: only rises raise the variance."
    if low[GARCH]:
        yield "garch is on its bound of 0: the variance remembers one day only."
