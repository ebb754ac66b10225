"""What a user has chosen about reading a survey, and the preview that those choices give."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, TypeAlias

from fitting.errors import InputError
from fitting.reporting.document import Document
from fitting.support.files import MemoryFile
from fitting.tables.reader import SurveyTable
from fitting.tables.respondents.question_map import Corrections, QuestionMap

# In place of rules: draft them from the export, even if it looks like something else.
DRAFT = "draft"
PreviewKind: TypeAlias = Literal["counts", "instrument", "rules", "draft"]


@dataclass(frozen=True)
class ReadingChoices:
    """Everything that decides how a survey is read.

    `options` has `campus` and the reading options other than `rules`, as text. An empty one clears
    any default that the rules have for it. `rules` is a file, a bundled name or DRAFT, or None to
    go by the survey. `cells` has the text to read in place of a cell's own, by its row number and
    its column's position.
    """

    options: Mapping[str, str] = field(default_factory=dict)
    rules: MemoryFile | str | None = None
    corrections: Corrections = field(default_factory=Corrections)
    cells: Mapping[tuple[int, int], str] = field(default_factory=dict)


class Excerpt(NamedTuple):
    """The cells around a fault: each row's number and its cells, for the `columns` shown.

    `columns` maps each position to its name in the file, such as "D". The `row` or `column` at
    fault is None if the fault is in a whole column or row, or in the file. `row_names` has what
    messages call each row, such as "line 5". The first `header_rows` of the rows are the header.
    """

    columns: Mapping[int, str]
    rows: Sequence[tuple[int, Sequence[str]]]
    row: int | None = None
    column: int | None = None
    row_names: Sequence[str] = ()
    header_rows: int = 0


@dataclass(frozen=True)
class ReadingFault:
    """Why the survey cannot be read, where, and the slots whose correction would mend it."""

    error: InputError
    excerpt: Excerpt | None = None
    slots: Sequence[str] = ()


@dataclass(frozen=True)
class Preview:
    """How a survey was read. It has either a `fault`, or a `table` with its `document` and `csv`.

    While a question of the `question_map` is open, the table is provisional and must not be fitted.
    `rules` is what a job's `rules=` takes to repeat the reading, and `rules_file` is the same as a
    file to keep, with the lasting options in it. The last fields have what the options can be set
    to, whatever they are now.
    """

    kind: PreviewKind
    fault: ReadingFault | None = None
    table: SurveyTable | None = None
    document: Document | None = None  # without charts, so that it can be pickled
    csv: str = ""
    rules: MemoryFile | str | None = None
    rules_file: MemoryFile | None = None
    instrument: str = ""  # its title
    question_map: QuestionMap = field(default_factory=QuestionMap)
    headings: Mapping[str, str] = field(default_factory=dict)  # each with its question's wording
    subgroup_headings: Sequence[str] = ()
    sheets: Sequence[str] = ()
    campuses: Sequence[str] = ()
    years: Sequence[int] = ()

    @property
    def ready(self) -> bool:
        return self.table is not None and all(self.question_map.questions.values())

    def blaming(self, slots: Sequence[str]) -> "Preview":
        """The same, with these as the slots of its fault, if it has one."""
        return replace(self, fault=self.fault and replace(self.fault, slots=slots))
