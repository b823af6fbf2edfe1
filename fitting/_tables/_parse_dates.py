"""Dates and times as people write them, read under one convention a column."""

import datetime
import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from ._group_cells import CellError, Cells, is_missing, plain, shape_of, whole_numbers
from ._match_names import month_number

_WORD = r"[^\W\d_]+"
_GAP = r"(?:[-/.,' ]{1,3}(?:del? |of )?)"
_CLOCK = (
    r"(?P<early>[AP]M |午前|午後|上午|下午|오전 |오후 )?(?P<H>00?)[:h](?P<M>00)"
    r"(?::(?P<S>00)(?:[.,](?P<f>0{1,6})0*)?)? ?(?P<late>[ap]\.? ?m\.?)?(?: Uhr)?"
)
_ZONE = (
    r" ?(?:(?P<utc>Z|UTC|GMT)?(?:(?P<sign>[-+])(?P<zH>00?)(?::?(?P<zM>00))?)?"
    r"(?: ?[A-Z]{1,4}T| ?MES?Z| ?MSK| ?\[?[A-Z]+/[A-Z_/]+\]?)?)"
)
_DAYS = (
    r"(?P<y>0000) ?[-/.年년 ] ?(?P<m>00?) ?[-/.月월 ] ?(?P<d>00?)[日일.]?",
    r"(?P<a>00?)(?P<gap>[-/. ]) ?(?P<b>00?)(?P=gap) ?(?P<y>0000|00)(?:\.| ?г\.?)?",
    r"(?P<y>0000)(?P<m>00)(?P<d>00)",
    rf"(?P<d>00?)(?:st|nd|rd|th|er)?{_GAP}?(?P<name>{_WORD}){_GAP}?(?P<y>0000|00)(?: ?г\.?)?",
    rf"(?P<name>{_WORD}){_GAP}(?P<d>00?)(?:st|nd|rd|th)?{_GAP}(?P<y>0000|00)",
    rf"(?P<y>0000){_GAP}(?P<name>{_WORD}){_GAP}(?P<d>00?)",
)
_MONTHS = (
    r"(?P<y>0000)(?:[-/M]|年(?=00?月))(?P<m>00|0(?=月))月?",
    r"(?P<m>00?)/(?P<y>0000)",
    rf"(?P<name>{_WORD}){_GAP}(?P<y>0000)",
)
_WEEKDAY = r"(?:[^\W\d_]+(?:-feira)?\.?,? )??"
_TIME_OF_DAY = rf"(?:(?:T|,? +| - | at ){_CLOCK}{_ZONE})?"
_BARE_CLOCK = _CLOCK.replace("[:h]", "").replace(":(?P<S>", "(?P<S>")
_FORMS = [
    re.compile(rf"\s*{form}\s*", re.IGNORECASE)
    for form in (
        *(rf"{_WEEKDAY}{day}(?: ?\(\w+\))?{_TIME_OF_DAY}" for day in _DAYS),
        rf"(?P<y>0000)(?P<m>00)(?P<d>00)(?:T| +){_BARE_CLOCK}{_ZONE}",
        *_MONTHS,
    )
]
_TIME = re.compile(rf"\s*{_CLOCK}{_ZONE}\s*", re.IGNORECASE)
_COMPACT_DATE = re.compile(r"\s*(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])\s*")
_SECOND, DAY = 10**6, 86_400 * 10**6
_NAT = np.datetime64("NaT", "us")
DAYFIRST_OPTION = "dayfirst=True (--dayfirst) or dayfirst=False (--monthfirst)"


class Dates(NamedTuple):
    """A column of dates."""

    local: np.ndarray  # as written, NaT where the cell is no date
    offset: np.ndarray | None  # microseconds ahead of UTC, if the column says
    notes: tuple[str, ...] = ()


@lru_cache(maxsize=4096)
def _form(shape: str) -> re.Match[str] | None:
    for form in _FORMS if len(shape) < 100 else ():
        match = form.fullmatch(shape)
        if match and ("name" not in form.groupindex or month_number(match["name"])):
            return match
    return None


def is_date(cell: str) -> bool:
    """Tell whether the cell is spelled as a date."""
    if cell.strip().isdigit():
        return bool(_COMPACT_DATE.fullmatch(plain(cell)))
    if re.fullmatch(r"\s*\d{8} +\d+\s*", cell) and not _COMPACT_DATE.match(cell):
        return False
    match = _form(shape_of(cell))
    # "1 23 45" is more likely three numbers.
    return match is not None and match.groupdict().get("gap") != " "


def is_time(cell: str) -> bool:
    """Tell whether the cell is spelled as a time of day."""
    return bool(_TIME.fullmatch(shape_of(cell)[:100]))


def parse_dates(cells: np.ndarray | pd.DatetimeIndex, dayfirst: bool | None) -> Dates:
    """Read a column of written dates."""
    if isinstance(cells, pd.DatetimeIndex):
        local = cells.as_unit("us").tz_localize(None).to_numpy()
        zone = cells[0].utcoffset()
        return Dates(local, None if zone is None else np.array(zone // zone.resolution))

    first, second, year = np.zeros((3, len(cells)), np.int32)
    clock, offset = np.zeros((2, len(cells)), np.int64)
    read, undecided, short = np.zeros((3, len(cells)), bool)
    column, zoned, gaps, monthly = Cells(cells), False, set(), []
    for shape, where in column.shapes():
        if (match := _form(shape)) is None:
            continue
        characters, parts = column.characters(where, len(shape)), match.groupdict()
        rows = slice(None) if len(where) == len(cells) else where
        number = {p: whole_numbers(characters, match.span(p)) for p in "abdmy" if p in parts}
        read[rows], undecided[rows], short[rows] = True, "a" in parts, len(parts["y"]) == 2
        year[rows], first[rows] = number["y"], number.get("a", number.get("d", 1))
        named = month_number(parts["name"]) if "name" in parts else None
        second[rows] = named or number["b" if "b" in number else "m"]
        gaps.add(parts.get("gap"))
        if "H" not in parts:
            monthly.append(where)
        elif parts["H"]:
            clock[rows], offset[rows] = _clock(match, characters, where)
            zoned = zoned or bool(parts["utc"] or parts["sign"])
    if monthly and sum(map(len, monthly)) < read.sum():
        read[np.concatenate(monthly)] = False

    readings = {"day": _calendar(_full_year(year, short), second, first)}
    if undecided.any():
        month, day = np.where(undecided, [first, second], [second, first])
        readings["month"] = _calendar(_full_year(year, short), month, day)
        if short[undecided].all():
            readings["year"] = np.where(
                undecided, _calendar(_full_year(first, short), second, year), readings["day"]
            )
    order, notes = _order(readings, read, undecided, dayfirst, dotted=gaps <= {".", None})
    days = np.where(read, readings[order], _NAT)
    if (impossible := np.flatnonzero(read & np.isnat(days))).size:
        complaint = "is not a day of the calendar"
        if undecided[impossible[0]]:
            complaint += f" with the {order} first; correct it, or pass {DAYFIRST_OPTION}"
        raise CellError(
            impossible[0], complaint if ";" in complaint else f"{complaint}; correct it"
        )
    _check_not_swapped(days, read, undecided)
    return Dates(days + clock.view("m8[us]"), offset if zoned else None, notes)


def _full_year(year: np.ndarray, short: np.ndarray) -> np.ndarray:
    if not short.any():
        return year
    last = datetime.date.today().year + 1
    return np.where(short, last - (last - year) % 100, year)


def _calendar(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Return the dates, with NaT for those that do not exist."""
    starts = np.arange("1700-01", "2200-02", dtype="M8[M]").astype("M8[D]").view(np.int64)
    index = (year - 1700) * 12 + month - 1
    exists = (month >= 1) & (month <= 12) & (day >= 1) & (index >= 0) & (index < len(starts) - 1)
    exists &= day <= np.diff(starts).take(index, mode="clip")
    return np.where(
        exists, ((starts.take(index, mode="clip") + day - 1) * DAY).view("M8[us]"), _NAT
    )


def _order(
    readings: dict[str, np.ndarray],
    read: np.ndarray,
    undecided: np.ndarray,
    dayfirst: bool | None,
    dotted: bool,
) -> tuple[str, tuple[str, ...]]:
    """Say whether day, month or year comes first in dates such as 01/02/24."""
    if not undecided.any():
        return "day", ()
    if dayfirst is not None:
        return "day" if dayfirst else "month", ()
    faults = {order: np.isnat(days[read]).sum() for order, days in readings.items()}
    order = min(("day", "month"), key=faults.__getitem__)
    if faults.get("year") == 0:
        # Days taken for years would put a year between one price and the next.
        if faults[order]:
            year_first = _step(readings["year"][read]) < 100
        else:
            year_first = 10 * _step(readings["year"][read]) < _step(readings[order][read])
        if year_first:
            return "year", ("Read the dates as year, month, day.",)
    differ = np.flatnonzero(read & (readings["day"] != readings["month"]))
    if faults["day"] or faults["month"] or not differ.size:
        return order, ()
    if dotted:
        return "day", ("Read the dates with the day first, as their points imply.",)
    raise CellError(
        differ[0], f"is ambiguous, as the day or the month may come first; pass {DAYFIRST_OPTION}"
    )


def _step(days: np.ndarray) -> float:
    """Return the usual number of days from one row to the next."""
    steps = np.abs(np.diff(days).view(np.int64)) / DAY
    return float(np.median(steps[steps > 0])) if steps.any() else 1.0


def _check_not_swapped(days: np.ndarray, read: np.ndarray, undecided: np.ndarray) -> None:
    """Catch a spreadsheet that took 02/01 for February and left 13/01 as text."""
    converted = np.flatnonzero(read & ~undecided)
    if undecided.any() and converted.size and (pd.DatetimeIndex(days[converted]).day <= 12).all():
        dates = pd.DatetimeIndex(days[read])
        if not (dates.is_monotonic_increasing or dates.is_monotonic_decreasing):
            raise CellError(
                converted[0],
                "is spelled unlike other dates, and the dates are out of order: a spreadsheet "
                "may have swapped day and month; export the file again",
            )


def _clock(
    match: re.Match[str], characters: np.ndarray, rows: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the time of day and the offset from UTC, in microseconds."""
    hour, minute, second, fraction, zone_hour, zone_minute = (
        whole_numbers(characters, match.span(part)) for part in ("H", "M", "S", "f", "zH", "zM")
    )
    half = (match["early"] or match["late"] or "").strip().casefold()
    impossible = (hour > (12 if half else 24)) | (minute > 59) | (second > 60) | (zone_hour > 14)
    if impossible.any():
        raise CellError(rows[impossible][0], "is not a time of day; correct it")
    if half:
        hour = hour % 12 + (12 if half[0] == "p" or half in ("午後", "下午", "오후") else 0)
    clock = ((hour * 60 + minute) * 60 + second).astype(np.int64) * _SECOND
    offset = (zone_hour * 60 + zone_minute).astype(np.int64) * 60 * _SECOND
    clock += fraction * 10 ** (6 - len(match["f"] or ""))
    return clock, -offset if match["sign"] == "-" else offset


def with_times(dates: Dates, cells: np.ndarray) -> Dates:
    """Add a separate column of times, written as 16:30 or as 163000."""
    codes, times = pd.factorize(cells)
    if all(time.strip().isdigit() for time in times):
        digits = 6 if max(len(time.strip()) for time in times) > 4 else 4
        times = [":".join(re.findall("..", time.strip().zfill(digits))) for time in times]
    column, zoned = Cells(np.array(times, object)), False
    clock, offset = np.zeros((2, len(times)), np.int64)
    dated = ~np.isnat(dates.local)
    try:
        for shape, rows in column.shapes():
            if match := _TIME.fullmatch(shape[:100]):
                clock[rows], offset[rows] = _clock(match, column.characters(rows, len(shape)), rows)
                zoned = zoned or bool(match["utc"] or match["sign"])
            elif not is_missing(shape) and (used := codes[np.isin(codes, rows) & dated]).size:
                raise CellError(used[0], "is not a time of day; correct it")
    except CellError as error:
        raise CellError(np.argmax(codes == error.position), str(error)) from None
    local = dates.local.astype("M8[D]") + clock[codes].view("m8[us]")
    return Dates(local, offset[codes] if zoned else dates.offset, dates.notes)


def from_numbers(numbers: np.ndarray) -> Dates | None:
    """Read spreadsheet serial numbers or Unix times, if that is what the numbers are."""
    known = numbers[np.isfinite(numbers)]
    typical = np.median(known) if known.size else 0
    # The lower ends, 1927 and 1973, keep out row numbers and years.
    scales = [(1e4, 8e4, DAY, 25_569, "spreadsheet serial numbers")] + [
        (1e8 * k, 5e9 * k, _SECOND / k, 0, "Unix times") for k in (1, 1e3, 1e6, 1e9)
    ]
    for low, high, tick, epoch, name in scales:
        if low <= typical <= high:
            inside = (numbers > (60 if epoch else -high)) & (numbers <= high)
            milliseconds = np.round(np.where(inside, numbers - epoch, 0) * (tick / 1000))
            local = np.where(inside, milliseconds.astype(np.int64).view("M8[ms]"), _NAT)
            return Dates(local, None, (f"Read the dates as {name}.",))
    return None
