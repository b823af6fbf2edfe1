"""Comparing names, however they are spelled: those of months, and those of a caller's columns."""

import re
import unicodedata
from collections.abc import Callable
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

_MONTHS = """
    january janeiro enero gennaio janvier januar jänner januari stycznia ocak января январь
    february fevereiro febrero febbraio février februar februari lutego şubat февраля февраль
    march março marzo mars märz mrz maart mrt marca mart марта
    april abril aprile avril kwietnia nisan апреля апрель
    may maio mayo maggio mai mei maj maja mayıs мая май
    june junho junio giugno juin juni czerwca haziran июня июнь
    july julho julio luglio juillet juli lipca temmuz июля июль
    august agosto août augustus augusti sierpnia ağustos августа
    september setembro septiembre settembre septembre września eylül сентября сентябрь
    october outubro octubre ottobre octobre oktober października ekim октября октябрь
    november novembro noviembre novembre listopada kasım ноября ноябрь
    december dezembro diciembre dicembre décembre dezember grudnia aralık декабря декабрь
""".strip().splitlines()


class Role(Enum):
    """The part that a column plays in a table."""

    FIGURE = auto()  # a quantity that the caller knows by name
    DATE = auto()
    TIME = auto()
    KEY = auto()  # the name of each row's series
    COUNTER = auto()
    UNKNOWN = auto()


class Vocabulary(NamedTuple):
    """The headings that a caller knows. They show where a header is, and in which code page."""

    meaning: Callable[[str], tuple[Role, str]]  # a heading's role, and the series that it names
    spellings: frozenset[str]

    def role(self, heading: str) -> Role:
        """Return the part that a column with this heading plays."""
        return self.meaning(heading)[0]

    def with_key(self, name: str) -> "Vocabulary":
        """Return a vocabulary in which the column of this name tells the series apart."""
        key = folded(name)

        def meaning(heading: str) -> tuple[Role, str]:
            return (Role.KEY, "") if key and folded(heading) == key else self.meaning(heading)

        return self._replace(meaning=meaning)


def tidy(name: str) -> str:
    """Return a name with single spaces, and with its accents encoded in one way."""
    return " ".join(unicodedata.normalize("NFC", name).split())


def words(name: str) -> list[str]:
    """Split a name into words with no case, accents or punctuation."""
    letters = unicodedata.normalize("NFKD", name.replace("ı", "i")).casefold()
    return re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c)))


def folded(name: str) -> str:
    """Return the form in which 'Adj Close', 'adj_close' and 'AdjClose*' are equal."""
    return "".join(words(name))


@lru_cache(maxsize=4096)
def month_number(word: str) -> int | None:
    """Return the month that a name or an abbreviation stands for."""
    start = folded(word)
    months = [
        number
        for number, names in enumerate(_MONTHS, 1)
        if any(name.startswith(start) for name in words(names))
    ]
    return months[0] if len(start) >= 3 and len(months) == 1 else None
