"""Tools that keep the manual true to the code. They are not part of the installed package.

examples     runs a page's examples, and compares or rewrites the output shown
docstrings   reads the numpydoc docstrings of the public names
equations    typesets the college model's equations
reference    writes the command and API reference from the code
hooks        adapts the pages for the MkDocs site
__main__     `python -m doctools` refreshes all shown output, figures and reference pages
"""

from pathlib import Path

ROOT = Path(__file__).parent.parent
DOCS = ROOT / "docs"
