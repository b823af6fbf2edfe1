"""From bytes in any encoding to UTF-8."""

import codecs
import re
from contextlib import suppress

from gammagn._problem import Problem, Term

from ._match_names import Role, Vocabulary, month_number

_OPTION = Term("encoding=")

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = (
    *("cp1252", "cp932", "gb18030", "cp950", "cp949", "cp1251", "cp1250", "cp1254", "cp1256"),
    "mac_roman",
)


def as_utf8(data: bytes, encoding: str | None, known: Vocabulary) -> tuple[bytes, list[str]]:
    """Return the text in UTF-8 with no byte-order mark, and a note if a code page was guessed."""
    notes: list[str] = []
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), encoding)
    if encoding is None and data[:1000].count(0) > len(data[:1000]) / 4:
        encoding = "utf-16-le" if data[1:1000:2].count(0) > data[:1000:2].count(0) else "utf-16-be"
    if encoding is not None:
        try:
            data = data.decode(encoding).encode()
        except LookupError:
            raise ValueError(
                Problem(
                    f"there is no encoding {encoding!r}",
                    ["give ", _OPTION, " one such as 'cp1252'"],
                )
            ) from None
        except UnicodeError:
            raise ValueError(
                Problem(f"the file is not {encoding} text", ["save it as UTF-8, or pass ", _OPTION])
            ) from None
    elif not data.isascii():
        try:
            data.decode()
        except UnicodeDecodeError as error:
            _check_not_damaged(data, error.start)
            encoding, data = _from_code_page(data, known)
            notes.append(
                Problem(
                    f"Read the text as {encoding}", ["if names look wrong, pass ", _OPTION, "."]
                )
            )
    if b"\0" in data:
        raise ValueError("the file is not text; save it as CSV or xlsx")
    return data.removeprefix(codecs.BOM_UTF8), notes


def _check_not_damaged(data: bytes, fault: int) -> None:
    """Refuse UTF-8 with a few stray bytes, which no code page would read rightly."""
    text = data.decode(errors="replace")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    if 5 * text.count("\ufffd") < beyond_ascii:
        row = len(data[: fault + 1].splitlines())
        raise ValueError(
            Problem(
                f"row {row} has a byte that is not UTF-8, as the rest of the file is",
                ["correct it, or pass ", _OPTION],
            )
        )


def _from_code_page(data: bytes, known: Vocabulary) -> tuple[str, bytes]:
    """Choose the code page that yields the most known words. Digits are the same in all."""

    def known_words(encoding: str) -> int:
        cells = set(re.split(r'[,;\t|"\r\n]', data[:20_000].decode(encoding, "replace")))
        return sum(
            (cell.strip().lower() in known.spellings)
            + (known.role(cell) != Role.UNKNOWN)
            + any(map(month_number, re.split(r"[-./ ]", cell)))
            for cell in cells
            if not cell.isascii() and "\ufffd" not in cell
        )

    for encoding in sorted(_CODE_PAGES, key=known_words, reverse=True):
        with suppress(UnicodeError):
            return encoding, data.decode(encoding).encode()
    raise AssertionError("mac_roman decodes any bytes")
