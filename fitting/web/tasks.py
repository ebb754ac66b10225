"""What the workers are asked to do. Only the reader sees respondents' rows; the fitter, counts."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, TypeAlias

import fitting
from fitting.api.reading.records import Preview, ReadingChoices
from fitting.api.reading.survey import OpenSurvey
from fitting.reporting.renderers.html import as_fragment, as_page
from fitting.support import bundled
from fitting.support.files import MemoryFile
from fitting.support.flags import with_flags
from fitting.tables.reader import SurveyTable
from fitting.web.settings import with_labels
from fitting.web.workers import Reporter

JobName: TypeAlias = Literal["fit_wetness", "what_if", "plan", "evaluate"]
JobOptions: TypeAlias = Mapping[str, str | MemoryFile]


class ShownPreview(NamedTuple):
    """How a survey was read, with its counts as HTML and in a few words."""

    preview: Preview
    html: str = ""
    heading: str = ""


class ShownResult(NamedTuple):
    """One document twice: as HTML for the app's page, and as the command would write its report."""

    html: str
    report: str


@dataclass(frozen=True)
class ReadTask:
    """Reads a survey with these choices."""

    choices: ReadingChoices

    def __call__(self, survey: OpenSurvey, reporter: Reporter) -> ShownPreview:
        reporter.progress("Reading the survey")
        preview = survey.preview(self.choices)
        if not (document := preview.document):
            return ShownPreview(preview)
        html = as_fragment(document, "text", with_labels)
        return ShownPreview(replace(preview, document=None), html, document.heading)


@dataclass(frozen=True)
class AnalysisTask:
    """Calls one of the package's jobs, with these keyword arguments."""

    job: JobName
    options: JobOptions
    show_small_counts: bool = False

    def __call__(self, table: SurveyTable | MemoryFile, reporter: Reporter) -> ShownResult:
        reporter.progress("Fitting")
        result = getattr(fitting, self.job)(table, progress=reporter.progress, **self.options)
        result._compute(reporter.progress, for_report=False)
        # The answers are ready well before the charts and the explorer.
        summary = result._document("text", self.show_small_counts)
        reporter.progress("Completing the report")
        reporter.show(as_fragment(summary, "text", with_labels))
        result._compute(reporter.progress)
        reporter.progress("Drawing the report")
        document = result._document("report", self.show_small_counts)
        html = as_fragment(document, "report", with_labels)
        return ShownResult(html, as_page(document, with_flags))


def example(name: str) -> MemoryFile:
    path = bundled.DATA / f"{name}{bundled.TABLE}"
    return MemoryFile(path.name, path.read_bytes())


def warm_reader() -> None:
    import pandas  # noqa: F401  (large files need it)

    ReadTask(ReadingChoices())(OpenSurvey(example("simulated_export")), Reporter())


def warm_fitter() -> None:
    """Compile the model, or load it from the cache, and import all that a report needs."""
    AnalysisTask("fit_wetness", {})(example("school17"), Reporter())
