"""A document as one self-contained HTML page, or its summary as a notebook's cell."""

import base64
import hashlib
import itertools
import re

import jinja2
from markupsafe import Markup, escape

from fitting.reporting.document import Document, Extent, Wording, select
from fitting.reporting.renderers.figure import data_url
from fitting.version import __version__

_MENTION = re.compile(r"`([a-z_]+[=(][^`]*)`")


def as_page(document: Document, wording: Wording) -> str:
    return _render("page.html", document, "report", wording)


def as_notebook_cell(document: Document) -> str:
    return _render("notebook.html", document, "summary", str)


def _render(template: str, document: Document, extent: Extent, wording: Wording) -> str:
    def worded(text: str) -> Markup:
        """Any mention of an option that the front leaves in backticks is set as code."""
        return Markup(_MENTION.sub(r"<code>\1</code>", str(escape(wording(text)))))

    loader = jinja2.PackageLoader(__package__)
    environment = jinja2.Environment(
        loader=loader,
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters.update(worded=worded, data_url=data_url, kind=lambda x: type(x).__name__)
    environment.globals.update(next_number=itertools.count(1).__next__, cell_has_content=bool)
    script = loader.get_source(environment, "explorer.js")[0].replace("\r\n", "\n")
    return environment.get_template(template).render(
        document=document,
        blocks=list(select(document.blocks, extent)),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        version=__version__,
    )
