"""The college model's differential equations, typeset from the text that campusfit prints."""

import re

from doctools import DOCS
from doctools.examples import output_of

PAGE = DOCS / "explanation" / "college-model.md"
_BLOCK = re.compile(r"(?<=`python -m doctools`\. -->\n\n```math\n).*?(?=```)", re.S)
_GROUPS = ("abstainer", "light", "moderate", "problem", "binge")
_SYMBOLS = {
    "drinkers": "D",
    **{group: f"x_{number}" for number, group in enumerate(_GROUPS, 1)},
    **{f"leaving_{group}": rf"\mu_{number}" for number, group in enumerate(_GROUPS, 1)},
}
_TERMS_IN_A_ROW = 5


def typeset(page: str) -> str:
    """The page's text, with its block of equations written afresh."""
    printed = output_of("campusfit models college --equations")
    rows = []
    for group, rate in re.findall(r"^d(\w+)/dt = (.*)$", printed, re.M):
        terms = re.split(r" (?=[-+] )", re.sub(r"\w+", _symbol, rate).replace(" * ", " "))
        for start in range(0, len(terms), _TERMS_IN_A_ROW):
            left = r"&\quad" if start else f"d{_SYMBOLS[group]}/dt &="
            rows.append(" ".join([left, *terms[start : start + _TERMS_IN_A_ROW]]))
    block = "\\begin{align*}\n" + " \\\\\n".join(rows) + "\n\\end{align*}\n"
    before, after = _BLOCK.split(page, maxsplit=1)
    return before + block + after


def _symbol(name: re.Match[str]) -> str:
    return _SYMBOLS.get(name[0]) or re.sub(r"\d+", r"_{\g<0>}", name[0])
