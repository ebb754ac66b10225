"""The examples on a page of the manual: run them, and compare or rewrite the output shown.

A `console` block holds commands after `$`, and a `pycon` block Python after `>>>`. The lines below
each are its output, in which a line `...` stands for any lines left out. An example with no lines
below it only has to succeed. A block with `title="NAME"` is saved as that file, for later examples.
"""

import io
import math
import re
import shlex
import shutil
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from decimal import Decimal
from itertools import combinations
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import mock

from doctools import DOCS, ROOT
from doctools.reference import GENERATED
from fitting.cli import main

ELISION = "..."
FENCE = re.compile(
    r'^```(?P<language>\w+)(?: title="(?P<file>[^"]+)")?\n(?P<body>.*?)^```$', re.M | re.S
)
_EXAMPLE = {
    "console": re.compile(r"^(?P<source>\$ .*\n)(?P<shown>(?:(?!\$ ).*\n)*)", re.M),
    "pycon": re.compile(r"^(?P<source>>>> .*\n(?:\.\.\. .*\n)*)(?P<shown>(?:(?!>>> ).*\n)*)", re.M),
}
_DECIMAL = re.compile(r"(-?\d+\.\d+(?:e[-+]?\d+)?)")
# `simulate` prints 12 digits, of which the solver's tolerance fixes only the first 8 or so.
_SOLVER_PRECISION = 1e-8


@dataclass(frozen=True)
class Example:
    """One command or statement that has been run. `span` is where `shown` stands on its page."""

    source: str
    shown: list[str]
    printed: list[str]
    span: tuple[int, int]

    @property
    def holds(self) -> bool:
        """Whether it printed what the page shows."""
        return not self.shown or matches(self.shown, self.printed)


def pages() -> list[Path]:
    """The pages that are written, as opposed to generated."""
    return [ROOT / "README.md", *sorted(set(DOCS.rglob("*.md")) - set(GENERATED))]


def figures(page: Path) -> list[Path]:
    """The images that a page shows from docs/figures/. Each is drawn by one of its examples."""
    targets = re.findall(r"!\[[^\]]*\]\(([^)]*figures/[^)]+)\)", page.read_text(encoding="utf-8"))
    return [(page.parent / target).resolve() for target in targets]


@contextmanager
def working_folder() -> Iterator[Path]:
    """Work in a temporary folder with a copy of data/, as the examples expect."""
    with TemporaryDirectory() as folder, chdir(folder):
        shutil.copytree(ROOT / "data", "data")
        yield Path(folder)


def run(text: str) -> Iterator[Example]:
    """Run a page's examples in order, in the working folder."""
    namespace: dict[str, object] = {}
    for block in FENCE.finditer(text):
        if block["file"]:
            Path(block["file"]).write_text(block["body"], encoding="utf-8")
        if block["language"] not in _EXAMPLE:
            continue
        for found in _EXAMPLE[block["language"]].finditer(text, *block.span("body")):
            source, shown = found["source"], _lines(found["shown"])
            if block["language"] == "pycon":
                printed = _output_of_python(source, namespace)
            else:
                may_fail = any(line.startswith("Error") for line in shown)
                printed = output_of(source.removeprefix("$ "), may_fail)
            yield Example(source, shown, _lines(printed), found.span("shown"))


def output_of(command: str, may_fail: bool = False) -> str:
    """What a campusfit command prints, on standard output and standard error together."""
    words = shlex.split(command)
    if words[0] != "campusfit":
        raise ValueError(f"Only campusfit is run. Put this in an `sh` block: {command}")
    # The command tunes the garbage collector for a process that is about to end; this one goes on.
    with mock.patch("sys.argv", words), mock.patch("gc.set_threshold"), mock.patch("gc.freeze"):
        try:
            with redirect_stdout(io.StringIO()) as output, redirect_stderr(output):
                main()
        except SystemExit as ending:
            if ending.code and not may_fail:
                raise RuntimeError(f"{command}\n{output.getvalue()}") from None
    return output.getvalue()


def _output_of_python(source: str, namespace: dict[str, object]) -> str:
    code = re.sub(r"^(>>>|\.\.\.) ", "", source, flags=re.M)
    with redirect_stdout(io.StringIO()) as output, redirect_stderr(output):
        exec(compile(code, "<example>", "single"), namespace)
    return output.getvalue()


def _lines(text: str) -> list[str]:
    return [line.rstrip() for line in text.rstrip().splitlines()]


def same_line(shown: str, printed: str) -> bool:
    """Whether two lines agree, allowing a decimal's last digit to round the other way.

    Processors differ in their floating-point arithmetic by enough to do that.
    """
    ours, theirs = _DECIMAL.split(shown), _DECIMAL.split(printed)
    if [text.split() for text in ours[::2]] != [text.split() for text in theirs[::2]]:
        return False
    return all(map(_same_number, map(Decimal, ours[1::2]), map(Decimal, theirs[1::2])))


def _same_number(shown: Decimal, printed: Decimal) -> bool:
    last_digit = Decimal(10) ** min(shown.as_tuple().exponent, printed.as_tuple().exponent)
    return abs(shown - printed) <= last_digit or math.isclose(
        shown, printed, rel_tol=_SOLVER_PRECISION
    )


def matches(
    shown: list[str], printed: list[str], same: Callable[[str, str], bool] = same_line
) -> bool:
    """Whether the lines shown are those printed, apart from elisions."""
    reached = {0}  # the numbers of printed lines that the shown lines so far can account for
    for line in shown:
        if line == ELISION and reached:
            reached = set(range(min(reached), len(printed) + 1))
        else:
            reached = {n + 1 for n in reached if n < len(printed) and same(line, printed[n])}
    return len(printed) in reached


def refreshed(shown: list[str], printed: list[str]) -> list[str]:
    """The lines to show: for each passage between elisions, the printed one most like it."""
    if not shown or matches(shown, printed, str.__eq__):
        return shown
    passages = re.split(rf"^{re.escape(ELISION)}$", "\n".join(shown), flags=re.M)
    lines, done = [], 0
    for number, passage in enumerate(passages):
        if passage.strip() and (rest := printed[done:]):
            start, end = _most_alike(passage, rest, number == 0, number == len(passages) - 1)
            lines += [ELISION] * (start > 0) + rest[start:end]
            done += end
    return lines + [ELISION] * (done < len(printed))


def _most_alike(passage: str, lines: list[str], first: bool, last: bool) -> tuple[int, int]:
    """The span of lines that shares most of its words with the passage, by Dice's coefficient."""
    wanted = Counter(passage.split())

    def likeness(span: tuple[int, int]) -> tuple[float, int]:
        words = Counter(" ".join(lines[slice(*span)]).split())
        return (words & wanted).total() / (words.total() + wanted.total()), span[0] - span[1]

    # An indented line continues the one above, so no span ends just before one.
    cuts = [n for n, line in enumerate([*lines, ""]) if n == 0 or not line.startswith(" ")]
    spans = [
        (start, end)
        for start, end in combinations(cuts, 2)
        if (start == 0 or not first) and (end == len(lines) or not last)
    ]
    return max(spans, key=likeness)
