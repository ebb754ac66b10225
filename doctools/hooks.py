"""MkDocs hooks, which let one set of pages serve both the site and a repository host.

The pages link to files outside docs/, as they can on a host. These hooks bring those files into
the site, with the README as its home page. They also typeset `math` blocks as MathML, which
browsers draw without a script.
"""

import posixpath
import re
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

_ROOT = Path(__file__).parent.parent
_OUTSIDE = ("README.md", "LICENSE", "CITATION.cff", "data/*", "models/*", "reports/*")
_SERVED_AS_THEY_ARE = {".md", ".png", ".html", ".css"}
_LINK = re.compile(r"(?<=\]\()(?!\w+:)[^)#\s]+")
_MATH = re.compile(r"^```math\n(.*?)^```$", re.M | re.S)


def _site_path(path: str) -> str:
    """Where a file of the repository stands in the site. Source files get a page each."""
    if path == "README.md":
        return "index.md"
    return path.removeprefix("docs/") + ("" if Path(path).suffix in _SERVED_AS_THEY_ARE else ".md")


def _outside() -> dict[str, str]:
    """The repository's path of each file from outside docs/, by its path in the site."""
    found = (file for pattern in _OUTSIDE for file in _ROOT.glob(pattern))
    return {_site_path(path := file.relative_to(_ROOT).as_posix()): path for file in found}


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for site_path, path in _outside().items():
        source = _ROOT / path
        if source.suffix in _SERVED_AS_THEY_ARE:
            files.append(File.generated(config, site_path, abs_src_path=str(source)))
        else:
            language = "toml" if source.suffix == ".toml" else "text"
            listing = f"# {path}\n\n```{language}\n{source.read_text(encoding='utf-8')}\n```\n"
            files.append(File.generated(config, site_path, content=listing))
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    here = page.file.src_uri
    folder = posixpath.dirname(_outside().get(here, f"docs/{here}"))

    def relink(link: re.Match[str]) -> str:
        target = _site_path(posixpath.normpath(posixpath.join(folder, link[0])))
        return posixpath.relpath(target, posixpath.dirname(here) or ".")

    def typeset(block: re.Match[str]) -> str:
        return f'<div class="equation">{convert(block[1], display="block")}</div>'

    return _MATH.sub(typeset, _LINK.sub(relink, markdown))
