"""Turn the manual's LaTeX into MathML, which browsers draw with no script and no network."""

import html
import re
from typing import Any

from latex2mathml.converter import convert

_FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.S)


def on_page_content(page_html: str, **_: Any) -> str:
    """Replace each formula that pymdownx.arithmatex has marked."""

    def rendered(match: re.Match[str]) -> str:
        latex = html.unescape(match[2])
        mathml = convert(latex, display="block" if match[1] == "div" else "inline")
        if unknown := re.search(r"\\[a-zA-Z]+", mathml):  # The converter lets these through.
            raise ValueError(f"{unknown[0]} cannot be rendered, in the formula {latex}")
        return mathml.replace("<mi>&#x00393;", '<mi mathvariant="normal">&#x00393;')  # Upright Γ

    return _FORMULA.sub(rendered, page_html)
