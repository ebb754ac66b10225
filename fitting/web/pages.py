"""Fills in each page's template. Every figure and finding on a page comes from a job's document."""

import functools
import hashlib
import json
import os

import jinja2

from fitting.api import scenarios as scenario_api
from fitting.errors import ComputationError, InputError
from fitting.tables.survey import GROUPS
from fitting.version import __version__
from fitting.web import downloads, scenarios, settings, uploads
from fitting.web.guards import MEGABYTE, too_large
from fitting.web.store import Limits
from fitting.web.visit import PAGES, Visit

_LONGEST_CHOICE = 110
_LONGEST_EDITED = 20_000


def render(template: str, root: str, limits: Limits, **context: object) -> str:
    """`root` is the path, with the token, under which the app is served."""
    page = _environment().get_template(f"{template}.html")
    most_bytes, refusal = limits.upload_megabytes * MEGABYTE, too_large(limits.upload_megabytes)
    return page.render(
        page=template, root=root, limits=limits, most_bytes=most_bytes, too_large=refusal, **context
    )


def survey_page(visit: Visit, root: str) -> str:
    preview, workspace, file = visit.preview, visit.workspace, visit.upload.file
    job, columns = PAGES[visit.page], settings.columns(preview) if preview else {}
    files = downloads.downloads(visit) if visit.page == "download" else []
    is_editable = not visit.upload.saved_copy and file.name.endswith(".txt")
    return render(
        visit.page,
        root,
        visit.store.limits,
        visit=visit,
        workspace=workspace,
        preview=preview,
        analysis=job and visit.analyses.get(job),
        is_outdated=job
        and preview
        and workspace.asked.get(job) != workspace.form_options(job, preview),
        files=files,
        failures=downloads.failures(visit),
        columns=columns,
        columns_version=_element_id(columns),
        survey_for_command=downloads.survey_for_command(visit),
        pasted=file.content.decode() if is_editable and len(file.content) < _LONGEST_EDITED else "",
    )


def _control_name(*path: object) -> str:
    """What `edits` is sent as the name of a control."""
    return json.dumps(path)


def _element_id(*path: object) -> str:
    return "c" + hashlib.sha256(repr(path).encode(errors="replace")).hexdigest()[:12]


def in_words(error: InputError | ComputationError) -> str:
    text = settings.with_labels(str(error))
    return text if error.file and not error.option else text[:1].upper() + text[1:]


@functools.lru_cache(maxsize=1)
def _rates() -> dict[str, str]:
    return {name: about.capitalize() for name, about in scenario_api.rates().items()}


def _shortened(text: str) -> str:
    """Questions in a grid differ only at the end, so that is kept."""
    half = _LONGEST_CHOICE // 2
    return text if len(text) <= _LONGEST_CHOICE else f"{text[:half]} … {text[-half:]}"


@functools.cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters.update(
        in_words=lambda error: in_words(scenarios.about_the_form(error)),
        with_labels=settings.with_labels,
        remedies=settings.remedies,
        shortened=_shortened,
    )
    environment.globals.update(
        name_of=_control_name,
        id_of=_element_id,
        settings=settings,
        scenarios=scenarios,
        rates=_rates,
        examples=uploads.EXAMPLES,
        groups=GROUPS,
        version=__version__,
        on_windows=os.name == "nt",
        everything=downloads.EVERYTHING,
    )
    environment.tests.update(computation_error=lambda error: isinstance(error, ComputationError))
    return environment
