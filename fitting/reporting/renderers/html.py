"""A document as HTML: a self-contained page, a fragment of another page, or a notebook's cell."""

import base64
import functools
import hashlib
import re
from importlib import resources

import jinja2
from jinja2.runtime import Context
from markupsafe import Markup, escape

from fitting.reporting.document import Document, Extent, Section, Wording, select
from fitting.reporting.renderers.figure import data_url
from fitting.version import __version__

_MENTION = re.compile(r"`([a-z_]+[=(][^`]*)`")


def as_page(document: Document, wording: Wording) -> str:
    return (
        _environment()
        .get_template("page.html")
        .render(
            document=document,
            body=Markup(as_fragment(document, "report", wording, level=1)),
            style_sheet=Markup(style_sheet()),
            script=Markup(script()),
            script_hash=base64.b64encode(hashlib.sha256(script().encode()).digest()).decode(),
            version=__version__,
        )
    )


def as_notebook_cell(document: Document) -> str:
    return (
        _environment()
        .get_template("notebook.html")
        .render(
            body=Markup(as_fragment(document, "summary", str, level=1)),
            style_sheet=Markup(style_sheet()),
        )
    )


def as_fragment(document: Document, extent: Extent, wording: Wording, level: int = 2) -> str:
    """HTML to go inside a page's `main`, with the title as a heading of this level.

    It has no inline style or code. The page must load `style_sheet()`, and for an explorer
    `script()`. If the fragment is inserted later, call the script's `startExplorers` on it.
    """
    blocks = list(select(document.blocks, extent))
    ends = (n for n, one in enumerate(blocks, 1) if isinstance(one, Section) and one.ends_brief)
    in_brief = next(ends, 0)
    return (
        _environment()
        .get_template("blocks.html")
        .render(
            document=document,
            brief=blocks[:in_brief],
            details=blocks[in_brief:],
            notices=document.notices.for_page(),
            title_level=level,
            wording=wording,
        )
    )


def style_sheet() -> str:
    return _asset("report.css")


def script() -> str:
    return _asset("explorer.js")


@functools.cache
def _asset(name: str) -> str:
    return (resources.files(__package__) / "templates" / name).read_text(encoding="utf-8")


@jinja2.pass_context
def _worded(context: Context, text: str) -> Markup:
    """Any mention of an option that the front leaves in backticks is set as code."""
    return Markup(_MENTION.sub(r"<code>\1</code>", str(escape(context["wording"](text)))))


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
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters.update(worded=_worded, data_url=data_url, kind=lambda x: type(x).__name__)
    environment.globals.update(cell_has_content=bool)
    return environment
