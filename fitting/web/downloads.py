"""The files that a user keeps, and the commands that make the reports again from them."""

import io
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import fitting
from fitting.support import outputs
from fitting.support.files import MemoryFile
from fitting.support.flags import command_line
from fitting.web.settings import CONTROLS, READING
from fitting.web.tasks import AnalysisTask, JobName
from fitting.web.visit import PAGES, Visit

EVERYTHING = "all"  # stands for the archive, where a file's name would
_TO_SHARE = "Open it in a browser. Printed, its first page is a brief."
_REPORTS: dict[JobName, tuple[str, str, str]] = {
    "fit_wetness": ("report", "The report", _TO_SHARE),
    "what_if": ("report", "The report with your scenarios", _TO_SHARE),
    "plan": ("goal", "The report on your goal", ""),
    "evaluate": ("past-change", "The report on the past change", ""),
}


class Download(NamedTuple):
    """A file and what it is for. A report has the `command` that makes it again."""

    file: MemoryFile
    title: str
    purpose: str = ""
    command: str = ""
    zipped: bool = True


def downloads(visit: Visit) -> list[Download]:
    """All that is ready: the reports, and then the files that they are made from."""
    return [*_reports(visit), *_inputs(visit)] if visit.preview and visit.preview.ready else []


def failures(visit: Visit) -> list[tuple[str, str, Exception]]:
    """Each report that could not be made: its title, the page on which to mend it, and why."""
    page_of = {job: page for page, job in PAGES.items()}
    return [
        (_REPORTS[name][1], page_of[name], job.outcome)
        for name, job in visit.analyses.items()
        if job.status == "failed"
    ]


def named(visit: Visit, name: str) -> MemoryFile | None:
    """That file, if it is ready."""
    ready = downloads(visit)
    if name == EVERYTHING:
        return _as_zip(visit, ready) if ready and not visit.is_pending else None
    return next((one.file for one in ready if one.file.name == name), None)


def _as_zip(visit: Visit, files: Sequence[Download]) -> MemoryFile:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for one in files:
            if one.zipped:
                archive.writestr(one.file.name, one.file.content)
        archive.writestr("commands.txt", "".join(f"{f.command}\n" for f in files if f.command))
    return MemoryFile(f"{visit.workspace.stem}-campusfit.zip", content.getvalue())


def survey_for_command(visit: Visit) -> str:
    """Only the clean table has the effect of cells that were corrected in the app."""
    return _clean_table_name(visit) if visit.workspace.reading.cells else visit.upload.file.name


def _reports(visit: Visit) -> Iterator[Download]:
    for name, (ending, title, purpose) in _REPORTS.items():
        if (job := visit.analyses.get(name)) and job.status == "done":
            file = _text_file(f"{visit.workspace.stem}-{ending}.html", job.outcome.report)
            assert isinstance(job.task, AnalysisTask)
            yield Download(file, title, purpose, _command(visit, job.task, file.name))


def _inputs(visit: Visit) -> Iterator[Download]:
    preview = visit.preview
    assert preview
    # Where the commands start from it, it must also have the campus that another is compared with.
    every_campus: Any = preview.table
    is_source = survey_for_command(visit) == _clean_table_name(visit)
    counts = fitting.tabulate(every_campus).to_csv() if is_source else preview.csv
    yield Download(
        _text_file(_clean_table_name(visit), counts),
        "The clean table",
        "Counts by year and group, for a spreadsheet. Small counts are not hidden in it.",
    )
    if preview.rules_file:
        purpose = "Next year, open them together with the new export to read it in the same way."
        yield Download(preview.rules_file, "The rules", purpose)
    if visit.workspace.scenarios:
        purpose = "Open them with another survey to try the same policies."
        yield Download(visit.workspace.scenario_file, "The scenarios", purpose)
    if not visit.upload.saved_copy:
        # An archive gets passed on, so respondents' rows stay out of it.
        zipped = preview.kind == "counts"
        yield Download(visit.upload.file, "The survey", "As it was given to the app.", "", zipped)


def _command(visit: Visit, task: AnalysisTask, report: str) -> str:
    survey = survey_for_command(visit)
    # The clean table has had all but the choice of a campus done to it.
    applied = set() if survey == visit.upload.file.name else {"rules", *READING} - {"campus"}
    options: dict[str, str | bool] = {}
    for name, value in task.options.items():
        if name not in applied:
            is_switch = name in CONTROLS and CONTROLS[name].kind == "checkbox"
            options[name] = is_switch or (value.name if isinstance(value, MemoryFile) else value)
    options |= {"show_small_counts": task.show_small_counts, "report": report}
    return command_line(task.job, survey, options)


def _clean_table_name(visit: Visit) -> str:
    return f"{visit.workspace.stem}-counts.csv"


def _text_file(name: str, text: str) -> MemoryFile:
    return MemoryFile(name, outputs.encoded(Path(name), text))
