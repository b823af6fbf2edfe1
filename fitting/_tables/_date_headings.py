"""The headings that dates and times go by, in the main market languages."""

import re

from ._match_names import folded

DATE_HEADINGS = """date, dates, datetime, date time, timestamp, trade date, trading date, day,
    observation date, as of date, open time, unix, data, fecha, datum, dato, tag, giorno,
    jour, dia, tarih, tanggal, дата, 日付, 年月日, 日時, 日期, 交易日期, 날짜, 일자, تاريخ,
    month, period, time period, year month, yyyymm, yyyymmdd, datadate, dlycaldt, mthcaldt,
    caldt, trddt, unix time, unix timestamp, epoch, 年月"""
TIME_HEADINGS = """time, hour, hora, ora, heure, zeit, uhrzeit, tijd, czas, saat, время, 時刻, 時間,
    时间, 시간"""
_FOLDED = {folded(name) for name in f"{DATE_HEADINGS}, {TIME_HEADINGS}, year".split(",")}


def is_date_heading(name: object) -> bool:
    """Tell whether a name, less any remark in brackets, is one that dates go by."""
    return folded(re.split(r"(?<=.)[(\[（]", str(name))[0]) in _FOLDED
