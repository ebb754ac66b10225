"""Conventions of the source that no linter holds."""

import ast
import re
from collections import Counter

from tests.support import ROOT

PACKAGE = ROOT / "fitting"
MODULES = {
    path.relative_to(PACKAGE).as_posix(): ast.parse(path.read_text(encoding="utf-8"))
    for path in PACKAGE.rglob("*.py")
}


def nodes(kind):
    return [(name, n) for name, tree in MODULES.items() for n in ast.walk(tree) if type(n) is kind]


def test_no_class_name_means_two_things():
    counts = Counter(node.name.lstrip("_") for _, node in nodes(ast.ClassDef))
    assert [name for name, count in counts.items() if count > 1] == []


def test_every_class_and_package_says_what_it_is():
    packages = [(name, tree) for name, tree in MODULES.items() if name.endswith("__init__.py")]
    undocumented = [
        (name, getattr(node, "name", ""))
        for name, node in (*packages, *nodes(ast.ClassDef))
        if not ast.get_docstring(node)
    ]
    assert undocumented == []


def test_only_the_command_spells_flags():
    spelt = [
        (name, node.value)
        for name, node in nodes(ast.Constant)
        if not name.startswith(("cli/", "support/flags.py"))
        and re.search(r"(?<![\w-])--[a-z]", str(node.value))
    ]
    assert spelt == []
