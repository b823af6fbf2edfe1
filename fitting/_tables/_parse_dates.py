"""Dates and times as people write them, read under one convention for each column."""

import datetime
import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from gammagn._problem import Term

from ._group_cells import (
    BadCells,
    CellError,
    TextColumn,
    is_missing,
    plain,
    raise_if_common,
    shape_of,
    whole_numbers,
)
from ._match_names import month_number

_WORD = r"[^\W\d_]+"
_GAP = r"(?:[-/.,' ]{1,3}(?:del? |of )?)"
_CLOCK = (
    r"(?P<early>[AP]M |午前|午後|上午|下午|오전 |오후 )?(?P<H>00?)[:h](?P<M>00)"
    r"(?::(?P<S>00)(?:[.,:](?P<f>0{1,6})0*)?)? ?(?P<late>[ap]\.? ?m\.?)?(?: Uhr)?"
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
    r"(?P<era>民[國国]|令和|平成|昭和|[RHS]\.?)? ?(?P<y>(?(era)0{1,3}|000))"
    r" ?[-/.年] ?(?P<m>00?) ?[-/.月] ?(?P<d>00?)日?\*?",
    rf"(?P<name>{_WORD}){_GAP}(?P<d>00?)(?:st|nd|rd|th)?{_GAP}(?P<y>0000|00)",
    rf"(?P<y>0000){_GAP}(?P<name>{_WORD}){_GAP}(?P<d>00?)",
)
_MONTHS = (
    r"(?P<y>0000)(?:[-/M]|年(?=00?月))(?P<m>00|0(?=月))月?",
    r"(?P<era>民[國国])?(?P<y>000)[/年](?P<m>00)月?",
    r"(?P<m>00?)/(?P<y>0000)",
    r"(?P<y>0000)[- ]?Q(?P<q>0)",
    rf"(?P<name>{_WORD}){_GAP}(?P<y>0000)",
)
_WEEKDAY = r"(?:[^\W\d_]+(?:-feira)?\.?,? )??"
_TIME_OF_DAY = rf"(?:(?:T|,? +| - | at ){_CLOCK}{_ZONE})?"
# With no separator, a fraction of a second has three or six digits.
_BARE_CLOCK = (
    r"(?P<H>00?)(?P<M>00)(?:(?P<S>00)(?:(?:[.,:]| (?=0{7})|(?=(?:000){1,2}(?!0)))"
    r"(?P<f>0{1,6})0*)?)? ?(?P<late>[ap]m)?"
)
_FORMS = [
    re.compile(rf"\s*{form}\s*", re.IGNORECASE)
    for form in (
        *(rf"{_WEEKDAY}{day}(?: ?\(\w+\))?{_TIME_OF_DAY}" for day in _DAYS),
        rf"(?P<y>0000)(?P<m>00)(?P<d>00)(?:[-T_:]| *){_BARE_CLOCK}{_ZONE}",
        *(rf"{day}(?:[T_]| +)(?=0000){_BARE_CLOCK}{_ZONE}" for day in _DAYS[:2]),
        *_MONTHS,
    )
]
_TIME = re.compile(rf"\s*{_CLOCK}{_ZONE}\s*", re.IGNORECASE)
_BARE_TIME = re.compile(rf"\s*{_BARE_CLOCK}{_ZONE}\s*", re.IGNORECASE)
_COMPACT_DATE = re.compile(
    r"\s*(1[89]|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])"
    r"(([01]\d|2[0-3])[0-5]\d([0-5]\d(\d{3})?)?)?(?!\d)"
)
_SECOND, DAY = 10**6, 86_400 * 10**6
NAT = np.datetime64("NaT", "us")
# The year before the first of each era. Three digits with no mark are Taiwan's.
TAIWAN, _THAILAND = 1911, -543
_ERAS = {"令": 2018, "R": 2018, "平": 1988, "H": 1988, "昭": 1925, "S": 1925}
DAYFIRST_OPTION = Term("dayfirst=True"), " or ", Term("dayfirst=False")


class Dates(NamedTuple):
    """A column of dates."""

    local: np.ndarray  # as written, NaT where the cell is no date
    offset: np.ndarray | None  # microseconds ahead of UTC, if the column says
    notes: tuple[str, ...] = ()
    bad_cells: tuple[BadCells, ...] = ()  # cells that look like dates or times, but are invalid

    def at(self, rows: np.ndarray | slice) -> "Dates":
        """Return the dates of some rows."""
        return Dates(self.local[rows], None if self.offset is None else self.offset[rows])


@lru_cache(maxsize=4096)
def _form(shape: str) -> re.Match[str] | None:
    for form in _FORMS if len(shape) < 100 else ():
        match = form.fullmatch(shape)
        if match and ("name" not in form.groupindex or month_number(match["name"])):
            return match
    return None


def is_date(cell: str) -> bool:
    """Tell whether the cell is spelled as a date."""
    shape = shape_of(cell)
    if shape.lstrip().startswith("0" * 8) and not _COMPACT_DATE.match(plain(cell)):
        return False
    match = _form(shape)
    # "1 23 45" is more likely three numbers.
    return match is not None and match.groupdict().get("gap") != " "


def is_time(cell: str) -> bool:
    """Tell whether the cell is spelled as a time of day."""
    return bool(_TIME.fullmatch(shape_of(cell)[:100]))


def parse_dates(
    cells: np.ndarray | pd.DatetimeIndex, dayfirst: bool | None, from_taiwan: bool = False
) -> Dates:
    """Read a column of written dates. In a file from Taiwan, 99/12/31 is in 2010."""
    if isinstance(cells, pd.DatetimeIndex):
        instants = cells.as_unit("us")
        local = instants.tz_localize(None).to_numpy()
        return Dates(local, local.view(np.int64) - instants.asi8 if cells.tz else None)

    first, second, year = np.zeros((3, len(cells)), np.int32)
    clock, offset = np.zeros((2, len(cells)), np.int64)
    read, undecided, short, is_bad_time = np.zeros((4, len(cells)), bool)
    column, zoned, gaps, monthly = TextColumn(cells), False, set(), []
    eras = set()
    for shape, where in column.shapes():
        if (match := _form(shape)) is None:
            continue
        characters, parts = column.characters(where, len(shape)), match.groupdict()
        rows = slice(None) if len(where) == len(cells) else where
        number = {p: whole_numbers(characters, match.span(p)) for p in "abdmqy" if p in parts}
        read[rows], undecided[rows], short[rows] = True, "a" in parts, len(parts["y"]) == 2
        year[rows], first[rows] = number["y"], number.get("a", number.get("d", 1))
        named = month_number(parts["name"]) if "name" in parts else None
        if "q" in number:
            number["m"] = 3 * number["q"] - 2
        second[rows] = named or number["b" if "b" in number else "m"]
        if "era" in parts:
            eras.add(era := _ERAS.get((parts["era"] or " ")[0].upper(), TAIWAN))
            year[rows], short[rows] = number["y"] + era, False
        gaps.add(parts.get("gap"))
        if "H" not in parts:
            monthly.append(where)
        elif parts["H"]:
            clock[rows], offset[rows], is_bad_time[rows] = _clock(match, characters)
            zoned = zoned or bool(parts["utc"] or parts["sign"])
    if monthly and sum(map(len, monthly)) < read.sum():
        read[np.concatenate(monthly)] = False
    early = undecided & short
    if early.any() and (TAIWAN in eras or (from_taiwan and (first[early] > 31).all())):
        eras.add(TAIWAN)
        first, year = np.where(early, [year, first + TAIWAN], [first, year])
        undecided, short = undecided & ~early, short & ~early
    if year.max() > 2400 and (year[read] > 2400).all() and year.max() < 2700:
        eras.add(_THAILAND)
        year += _THAILAND

    readings = {"day": calendar(full_year(year, short), second, first)}
    if undecided.any():
        month, day = np.where(undecided, [first, second], [second, first])
        readings["month"] = calendar(full_year(year, short), month, day)
        if short[undecided].all():
            readings["year"] = np.where(
                undecided, calendar(full_year(first, short), second, year), readings["day"]
            )
    order, notes = _order(readings, read, undecided, dayfirst, dotted=gaps <= {".", None})
    days = np.where(read, readings[order], NAT)
    impossible = read & np.isnat(days)
    misfits = BadCells(
        np.flatnonzero(impossible & undecided),
        f"is not a day of the calendar with the {order} first",
        ("pass ", *DAYFIRST_OPTION),
    )
    bad_cells = (
        raise_if_common(misfits, len(cells)),
        BadCells(np.flatnonzero(impossible & ~undecided), "is not a day of the calendar"),
        BadCells(np.flatnonzero(is_bad_time & ~impossible), "is not a time of day"),
    )
    _check_not_swapped(days, read & ~impossible, undecided)
    days[is_bad_time] = NAT
    countries = {{TAIWAN: "Taiwan", _THAILAND: "Thailand"}.get(era, "Japan") for era in eras}
    notes += tuple(f"Read the years as {country}'s." for country in sorted(countries))
    return Dates(days + clock.view("m8[us]"), offset if zoned else None, notes, bad_cells)


def full_year(year: np.ndarray, short: np.ndarray) -> np.ndarray:
    """Expand each two-digit year to the latest such year that is no later than next year."""
    if not short.any():
        return year
    last = datetime.date.today().year + 1
    return np.where(short, last - (last - year) % 100, year)


def calendar(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Return the dates, with NaT for those that do not exist."""
    starts = np.arange("1700-01", "2200-02", dtype="M8[M]").astype("M8[D]").view(np.int64)
    index = (year - 1700) * 12 + month - 1
    exists = (month >= 1) & (month <= 12) & (day >= 1) & (index >= 0) & (index < len(starts) - 1)
    exists &= day <= np.diff(starts).take(index, mode="clip")
    return np.where(exists, ((starts.take(index, mode="clip") + day - 1) * DAY).view("M8[us]"), NAT)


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
        # If the days were read as years, consecutive rows would be a year apart.
        if faults[order]:
            year_first = usual_step(readings["year"][read]) < 100
        else:
            year_first = 10 * usual_step(readings["year"][read]) < usual_step(readings[order][read])
        if year_first:
            return "year", ("Read the dates as year, month, day.",)
    differ = np.flatnonzero(read & (readings["day"] != readings["month"]))
    if faults["day"] or faults["month"] or not differ.size:
        return order, ()
    if dotted:
        return "day", ("Read the dates with the day first, as their points imply.",)
    raise CellError(
        differ[0], "is ambiguous, as the day or the month may come first", "pass ", *DAYFIRST_OPTION
    )


def usual_step(days: np.ndarray) -> float:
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
                "may have swapped day and month",
                "export the file again",
            )


def _clock(
    match: re.Match[str], characters: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the time of day and the offset from UTC, in microseconds, and which are neither."""
    hour, minute, second, fraction, zone_hour, zone_minute = (
        whole_numbers(characters, match.span(part)) for part in ("H", "M", "S", "f", "zH", "zM")
    )
    half = (match.groupdict().get("early") or match["late"] or "").strip().casefold()
    impossible = (hour > (12 if half else 24)) | (minute > 59) | (second > 60) | (zone_hour > 14)
    if half:
        hour = hour % 12 + (12 if half[0] == "p" or half in ("午後", "下午", "오후") else 0)
    clock = ((hour * 60 + minute) * 60 + second).astype(np.int64) * _SECOND
    offset = (zone_hour * 60 + zone_minute).astype(np.int64) * 60 * _SECOND
    clock += fraction * 10 ** (6 - len(match["f"] or ""))
    return clock, -offset if match["sign"] == "-" else offset, impossible


def with_times(dates: Dates, cells: np.ndarray) -> Dates:
    """Add a separate column of times, written as 16:30, 1630, 163000 or 163000125."""
    codes, found = pd.factorize(cells)
    times = [time.strip() for time in found]
    # As numbers, the times have lost their leading zeros.
    lengths = [len(re.split(r"\D", time)[0]) for time in times]
    digits = next((size for size in (4, 6, 9) if max(lengths) <= size), 12)
    times = [
        "0" * (digits - length) + time if re.fullmatch(r"\d+(\.\d+)?", time) else time
        for time, length in zip(times, lengths, strict=True)
    ]
    colons = any(":" in time for time in times)
    column, zoned = TextColumn(np.array(times, object)), False
    clock, offset = np.zeros((2, len(times)), np.int64)
    wrong = np.zeros(len(times), bool)
    for shape, rows in column.shapes():
        if match := (_TIME if colons or "h" in shape else _BARE_TIME).fullmatch(shape[:100]):
            characters = column.characters(rows, len(shape))
            clock[rows], offset[rows], wrong[rows] = _clock(match, characters)
            zoned = zoned or bool(match["utc"] or match["sign"])
        else:
            wrong[rows] = not is_missing(shape)
    flaw = BadCells(np.flatnonzero(wrong[codes] & ~np.isnat(dates.local)), "is not a time of day")
    local = dates.local.astype("M8[D]") + clock[codes].view("m8[us]")
    local[flaw.positions] = NAT
    return Dates(local, offset[codes] if zoned else dates.offset, dates.notes, (flaw,))
