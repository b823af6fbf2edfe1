"""What the headings of a price file mean, in the main market languages."""

import re
from enum import IntEnum
from functools import lru_cache

from .._tables import (
    CURRENCY,
    DATE_HEADINGS,
    TIME_HEADINGS,
    Column,
    Role,
    Vocabulary,
    folded,
    words,
)


class Kind(IntEnum):
    """What a column holds. The prices come first, in order of preference."""

    ADJUSTED = 0
    CLOSE = 1
    LAST = 2
    HIGH = 3
    LOW = 4
    OTHER_PRICE = 5
    RETURN = 6
    FACTOR = 7  # of an adjustment for splits or dividends
    OTHER = 8
    DATE = 9
    TIME = 10
    TICKER = 11
    COUNTER = 12
    UNKNOWN = 13

    @property
    def is_other_price(self) -> bool:
        """Whether it is a price, but not one at the end of a period."""
        return Kind.LAST < self <= Kind.OTHER_PRICE


_ROLES = {
    Kind.DATE: Role.DATE,
    Kind.TIME: Role.TIME,
    Kind.TICKER: Role.KEY,
    Kind.COUNTER: Role.COUNTER,
    Kind.UNKNOWN: Role.UNKNOWN,
}
_NAMES = {
    Kind.ADJUSTED: """adj close, adjusted close, adjusted, close adj, close adjusted, adj price,
        adjusted price, adj close price, adjusted close price, adjusted closing price,
        fechamento ajustado, fech ajustado, preço ajustado, cierre ajustado, precio ajustado,
        chiusura aggiustata, chiusura rettificata, chiusura adj, chiusura agg, clôture ajustée,
        cours ajusté, cours de clôture ajusté, bereinigter schlusskurs, schlusskurs bereinigt,
        adj schluss, adj schlusskurs, ber schluss, aangepaste slotkoers, 調整後終値, 終値調整値,
        修正終値, 调整后收盘价, 复权收盘价, 復權收盤價, 調整後收盤價, 經調整收市價, 수정종가,
        скорр закрытие, adj prc, 还原收盘价, 還原收盤價""",
    Kind.CLOSE: """close, closing, close price, closing price, price close, close last, last close,
        close value, official close, px close, fechamento, preço de fechamento, fecho, cierre,
        precio de cierre, precio cierre, chiusura, prezzo di chiusura, clôture, cours de clôture,
        fermeture, clot, schluss, schlusskurs, slot, slotkoers, stängning, stängningskurs,
        slutkurs, sluttkurs, lukkekurs, zamknięcie, kurs zamknięcia, kapanış, закрытие,
        цена закрытия, 終値, 收盘, 收盘价, 收盤, 收盤價, 收市, 收市價, 종가, إغلاق,
        prccd, prccm, clsprc, dly close""",
    Kind.LAST: """price, last, last price, px last, last trade, last traded price, ltp, prc, value,
        index value, nav, settle, settlement, settlement price, último, último preço, preço,
        cotação, último precio, precio, cotización, prezzo, ultimo prezzo, dernier, dernier cours,
        cours, prix, kurs, zuletzt, letzter, letzter kurs, preis, koers, laatste, senaste,
        ostatnio, şimdi, son, fiyat, terakhir, цена, 価格, 株価, 基準価額, 价格, 價格, 最新价,
        现价, 单位净值, 현재가, 가격, اخر سعر, dly prc, mth prc,
        price or bid ask average""",
    Kind.HIGH: """high, px high, máxima, máximo, max, massimo, plus haut, haut, hoch, tageshoch,
        hoog, najwyższy, yüksek, макс, 高値, 最高, 最高价, 高, 最高價, 고가, prchd, askhi,
        dly high""",
    Kind.LOW: """low, px low, mínima, mínimo, min, minimo, plus bas, bas, tief, tagestief, laag,
        najniższy, düşük, мин, 安値, 最低, 最低价, 低, 最低價, 저가, prcld, bidlo, dly low""",
    Kind.OTHER_PRICE: """open, opening, bid, ask, mid, vwap, average, px open, abertura, apertura,
        ouverture, ouv, eröffnung, eröffn, eröffnungskurs, erster, otwarcie, açılış, откр,
        открытие, 始値, 开盘, 开盘价, 開盤, 開盤價, 開市, 시가""",
    Kind.RETURN: """dly ret, mth ret, log ret, dretwd,
        return, returns, ret, log return, log returns, daily return, daily returns,
        retorno, rendimento, rendimiento, rendement, rendite, 収益率, 收益率, 수익률""",
    Kind.FACTOR: """split, splits, stock split, stock splits, ajexdi, ajexm, ajex, cfacpr, facpr,
        dly cum fac pr, mth cum fac pr, trfd, trfm, 复权因子, 調整係数""",
    Kind.OTHER: """volume, vol, px volume, turnover, trades, change, chg, var, dividend, dividends,
        capital gains, open interest, openint, market cap, volumen, volumi,
        umsatz, stücke, variação, variación, variazione, variation, wolumen, hacim, объём, изм,
        出来高, 売買高, 前日比, 変化率, 成交量, 交易量, 成交额, 涨跌幅, 거래량, 변동, shares,
        shrout, cshoc, cshtrd, cfacshr, permco""",
    Kind.DATE: DATE_HEADINGS,
    Kind.TIME: TIME_HEADINGS,
    Kind.TICKER: """ticker, tickers, symbol, symbols, sym, tic, ticker symbol, stock symbol, code,
        stock code, ts code, isin, ric, wkn, cusip, permno, stock, security, instrument, asset,
        pair, secid, firm, fund, issuer, name, company,
        company name, ativo, papel, código, símbolo, acción, titolo, nome,
        nombre, valeur, symbole, aktie, wertpapier, тикер, コード, 銘柄, 銘柄コード, 代码, 股票代码,
        证券代码, 證券代號, 종목, 종목코드, gvkey, sedol, figi, secu code, stkcd,
        series id, security id""",
    Kind.COUNTER: "index, id, no, nr, n, row, obs, rownames, unnamed 0, year, t",
}
# Beside a price's name, these words make it another figure: "Prev Close" is no stock's close.
_QUALIFIERS = {
    *("prev", "previous", "prior", "anterior", "precedente", "veille", "vortag", "pre", "next"),
    *("time", "date", "change", "chg", "pct", "return", "returns", "log", "diff", "lag", "factor"),
    *("adj", "adjusted", "total", "traded", "market", "book", "avg", "target", "size"),
}
# These words say that a price is derived from another, unless they are written as a symbol is.
_DERIVED = {"real", "inflation", "deflated", "rebased", "normalized", "forecast", "predicted"}
# The one-letter headings that many data services use. In capitals they are symbols.
_LETTERS = {"o": Kind.OTHER_PRICE, "h": Kind.HIGH, "l": Kind.LOW, "c": Kind.CLOSE}
# These two patterns are for folded headings, and allow for abbreviations such as "Adj. Cl.".
_ADJ = "(split|div|dividend)*adj(usted|ustment|ust|d)?"
_CLOSE = "(closing|close|clse|clos|cls|clo|cl|c|last|nav)(price|prc|px|pr)?|price|prc|px|pr|p"
_ADJUSTED_CLOSE = re.compile(f"{_ADJ}({_CLOSE})|({_CLOSE}){_ADJ}")
_FACTOR = re.compile("(adj|split).*(fac|fctr|ratio|coef)|(factor|ratio).*(adj|split)")
_ADJUSTMENT = re.compile(
    "(?<!un|on|ot)(?<![不未])(adj|ajust|aggiust|rettif|bereinig|调整|調整|复权|復權|修正)"
)
# "收盤指數", the closing index, is a close. The languages that add such words have no spaces.
_UNSPACED_SUFFIX = re.compile("(?<=..)(指數|指数|지수|价格|價格)$")
_UNIT_OR_NUMBERING = re.compile(
    rf"(?<=.)[(\[（][^()]*[)\]）]|(?<=\w)[ _](?:in )?(?:{CURRENCY})$|^\d\. "
)


_KINDS = {folded(name): kind for kind, names in _NAMES.items() for name in names.split(",")}


@lru_cache(maxsize=4096)
def meaning(name: str) -> tuple[Kind, str]:
    """Return what a column holds, and the stock that its name includes, as 'AAPL.Close' does."""
    whole, name = name.strip()[:200], _UNIT_OR_NUMBERING.sub("", name.strip()[:200])
    for form in (whole, name, _UNSPACED_SUFFIX.sub("", name)):
        if (kind := _LETTERS.get(form, _kind_of_field(form))) != Kind.UNKNOWN:
            return kind, ""
    if set(words(name)) & {"ticker", "symbol", "isin"}:
        return Kind.TICKER, ""
    splits = []
    for gap in re.finditer(r"[\s._:,/|-]+", name):
        left, right = name[: gap.start()], name[gap.end() :]
        splits += [(left, right), (right, left)]
    for field, rest in sorted(splits, key=lambda split: -len(split[0])):
        kind = _kind_of_field(field)
        if kind <= Kind.OTHER:
            extra = words(rest)
            derived = set(extra) <= _DERIVED and (whole.isupper() or not rest.isupper())
            if set(extra) & _QUALIFIERS or "%" in rest or (extra and derived):
                return Kind.OTHER, ""
            if extra in (["price"], ["value"]) or (extra == ["index"] and kind == Kind.CLOSE):
                return kind, ""
            if kind == Kind.LAST and (other := _KINDS.get(folded(rest), kind)).is_other_price:
                return other, ""
            return kind, rest.strip(" ()'\"")
    return Kind.UNKNOWN, ""


def _kind_of_field(name: str) -> Kind:
    """Return the meaning of a heading that does not include the name of a stock."""
    key = folded(name)
    if key in _KINDS:
        return _KINDS[key]
    if _ADJUSTED_CLOSE.fullmatch(key):
        return Kind.ADJUSTED
    return Kind.FACTOR if _FACTOR.search(key) else Kind.UNKNOWN


def mentions_adjustment(name: str) -> bool:
    """Tell whether a heading speaks of an adjustment, whatever else it says."""
    return bool(_ADJUSTMENT.search(folded(name)))


def is_derived(column: Column) -> bool:
    """Tell whether a column is passed over for a word such as "real", which may name a stock."""
    return kind_of(column) == Kind.OTHER and not _DERIVED.isdisjoint(words(column.name))


def is_identifier(column: Column) -> bool:
    """Tell whether a heading such as "fund_code" or "SchemeID" announces codes of some kind."""
    last = words(re.sub("(?<=[a-z])(?=[A-Z])", " ", column.name))[-1:]
    return any(word.endswith("code") or word in ("id", "cd", "identifier") for word in last)


def without_stray_letters(columns: list[Column]) -> list[Column]:
    """Leave out one-letter headings, unless "o" and "c" or "h" and "l" show them to be prices."""
    names = {column.name for column in columns}
    is_bar = {"o", "c"} <= names or {"h", "l"} <= names
    return [column for column in columns if is_bar or column.name not in _LETTERS]


def kind_of(column: Column) -> Kind:
    """Return what a column holds, by its heading."""
    return meaning(column.name)[0]


def may_be_ticker(column: Column) -> bool:
    """Tell whether a column's name could be a symbol, as LOW and OPEN are."""
    return column.name in _LETTERS or (column.name.isupper() and len(column.name) <= 4)


def _role(name: str) -> tuple[Role, str]:
    kind, stock = meaning(name)
    return (Role.FIGURE if kind <= Kind.OTHER else _ROLES[kind]), stock


VOCABULARY = Vocabulary(
    _role, frozenset(name.strip() for names in _NAMES.values() for name in names.split(","))
)
