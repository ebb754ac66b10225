"""Every exported function and class is fully documented, and its examples hold."""

import doctest
import inspect
import typing

import pytest

import fitting
from doctools import examples
from doctools.docstrings import entries, exported, members, sections

EXPORTED = exported()


def with_examples():
    """Each docstring that has examples, once, though several classes may inherit it."""
    labels = {}
    for name, owner in EXPORTED.items():
        labels.setdefault(inspect.getdoc(owner), name)
        for label, member in members(owner).items():
            labels.setdefault(inspect.getdoc(member), f"{name}.{label}")
    return [pytest.param(text, id=label) for text, label in labels.items() if ">>>" in (text or "")]


def parameters(function):
    """The public ones, with `**options` replaced by its keys where its type lists them."""
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is parameter.VAR_KEYWORD and (keys := keys_of(parameter, function)):
            yield from keys
        elif parameter.name != "self" and not parameter.name.startswith("_"):
            yield parameter.name


def keys_of(parameter, function):
    annotation = parameter.annotation
    if isinstance(annotation, str):
        annotation = eval(annotation, inspect.unwrap(function).__globals__)
    if typing.get_origin(annotation) is typing.Unpack:
        return list(typing.get_args(annotation)[0].__annotations__)
    return []


def described(*documented):
    """The names that have both a type and a description."""
    return {
        name.strip(" *")
        for one in documented
        for heading in ("Parameters", "Other Parameters", "Attributes")
        for entry in entries(sections(one).get(heading, ""))
        if entry.kind and entry.description
        for name in entry.name.split(",")
    }


@pytest.mark.parametrize("docstring", with_examples())
def test_examples_hold(docstring):
    test = doctest.DocTestParser().get_doctest(docstring, {"fitting": fitting}, "example", None, 0)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    failures = []
    with examples.working_folder():
        doctest.DocTestRunner(verbose=False, optionflags=flags).run(test, out=failures.append)
    assert not failures, "".join(failures)


@pytest.mark.parametrize("name", EXPORTED)
def test_docstring_is_complete(name):
    documented = EXPORTED[name]
    needed = {"Attributes"} if inspect.isclass(documented) else {"Returns", "Raises"}
    found = sections(documented)
    assert needed | {"", "Examples"} <= {heading for heading, text in found.items() if text}
    assert ">>>" in found["Examples"]
    assert set(parameters(documented)) - described(documented) == set()


@pytest.mark.parametrize("name", [name for name in EXPORTED if members(EXPORTED[name])])
def test_methods_and_properties_are_documented(name):
    owner = EXPORTED[name]
    for label, member in members(owner).items():
        assert inspect.getdoc(member) or label in described(owner), label
        if inspect.isfunction(member):
            assert set(parameters(member)) - described(member) == set(), label
