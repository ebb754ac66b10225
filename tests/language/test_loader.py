import pytest

from fitting import InputError, load_model
from fitting.language.loader import parse_model
from fitting.language.model import Network, Parameter, Reproduction
from tests import reference
from tests.support import GROUPS

RELAPSE = """
title = "Relapse"
[compartments]
S = "1000 - first"
D = "first"
R = 0
[parameters]
beta = { value = 1.2, min = 0, about = "contacts" }
lambda = 0.5
first = 5
tau = 3
[definitions]
share = "D / N"
N = "S + D + R"
[flows]
contagion = "S -> D: beta * S * share"
recovery = "D -> R: (lambda if t < tau else 0) * delay(D, tau)"
pairing = "2 R + D -> : neighbours(D)"
[reproduction]
infected = ["D"]
new_cases = ["contagion"]
[network]
rewire = 0.5
[impulses.intake]
at = [5, 2]
add = { S = "1000 - N" }
"""


def test_every_section_is_read():
    model = parse_model(RELAPSE, "relapse.toml")
    assert model.title == "Relapse"
    assert model.parameters["beta"] == Parameter(1.2, min=0, about="contacts")
    assert list(model.definitions) == ["N", "share"]
    assert model.flows["pairing"].sources == {"R": 2, "D": 1}
    assert model.flows["pairing"].targets == {}
    assert model.impulses["intake"].at == (2, 5)
    assert model.reproduction == Reproduction(("D",), ("contagion",))
    assert model.network == Network(6, 0.5)


def test_a_plain_curve_is_a_model():
    assert list(parse_model('[definitions]\ny = "sin(pi * t)"', "curve.toml").definitions) == ["y"]


def test_an_error_names_the_file_the_entry_and_the_fix():
    with pytest.raises(InputError) as error:
        parse_model(RELAPSE.replace("S * share", "S * D / bta"), "relapse.toml")
    assert str(error.value) == (
        'relapse.toml, flow "contagion": unknown name "bta" in "beta * S * D / bta". '
        'Did you mean "beta"?'
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[flows]", "[flow]", 'unknown section "flow". Did you mean "flows"?'),
        ("S -> D:", "S -> d:", 'flow "contagion": unknown compartment "d". Did you mean "D"?'),
        ("S -> D:", "S D:", 'needs one "->"'),
        ("S -> D:", "S -> D", 'needs a ":"'),
        ("S -> D:", "->:", "names no compartment"),
        ("2 R + D", "0.5 R", 'cannot read "0.5 R"'),
        ("S + D + R", "S + share", "a circular definition"),
        ("first = 5", "first = 5\nS = 1", 'parameter "S": already named in [compartments]'),
        ("first = 5", "first = 5\nt = 1", '"t" always means time'),
        ("first = 5", 'first = 5\n"a b" = 1', "not a name"),
        ("first = 5", 'first = "5"', 'parameter "first": "5" is not a number'),
        ("first = 5", "first = true", "is not a number"),
        ("first = 5", "first = nan", "not a finite number"),
        ("first = 5", "first = 1" + "0" * 400, "not a finite number"),
        ("first = 5", "first = 5 5", 'not valid TOML in "first = 5 5"'),
        ("value = 1.2", "value = -1", "not between min 0"),
        ("value = 1.2", "valeu = 1.2", 'Did you mean "value"?'),
        ('D = "first"', 'D = "N"', 'compartment "D": "N" changes over time'),
        ("t < tau", "D < tau", "a switch must compare t with a fixed time"),
        ("delay(D, tau)", "delay(D, R)", "a delay must be constant"),
        ("neighbours(D)", "neighbours(beta)", "must start with a compartment"),
        (
            "at = [5, 2]",
            "at = [5, 2]\nevery = 1",
            'impulse "intake": its times must be given in one',
        ),
        ("at = [5, 2]", "every = 0", "not a period"),
        ("at = [5, 2]", "at = [2, 2]", "repeated or negative"),
        ("add = { S", "add = { X", 'impulse "intake": unknown compartment "X"'),
        ('["contagion"]', '["contagon"]', 'Did you mean "contagion"?'),
        ("rewire = 0.5", "rewire = 2", "not a probability"),
        ('title = "Relapse"', "format_version = 2", "Upgrade it"),
        ('"Relapse"', "[" * 5000, "nested too deeply"),
    ],
    ids=lambda value: value[:24],
)
def test_faults_are_named(old, new, message):
    with pytest.raises(InputError, match=r"^relapse\.toml") as error:
        parse_model(RELAPSE.replace(old, new), "relapse.toml")
    assert message in str(error.value)


def test_a_model_file_cannot_run_code(tmp_path):
    mark = tmp_path / "ran"
    with pytest.raises(InputError, match="unknown function"):
        parse_model(f"[compartments]\nS = \"open('{mark.as_posix()}', 'w')\"", "bad.toml")
    assert not mark.exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows(write, encoding):
    path = write(RELAPSE.replace("\n", "\r\n").encode(encoding), "relapse.toml")
    assert load_model(path) == parse_model(RELAPSE, "relapse.toml")


def test_missing_empty_and_oversized_files(write):
    with pytest.raises(InputError, match='Did you mean "college"'):
        load_model("colege")
    with pytest.raises(InputError, match="the model is empty"):
        load_model(write("", "empty.toml"))
    with pytest.raises(InputError, match="limit of 1 MB"):
        load_model(write("#" * 2**21, "big.toml"))


def test_the_college_model_has_every_rate_at_the_middle_of_the_scale():
    values = {name: p.value for name, p in load_model("college").parameters.items()}
    assert values == pytest.approx(
        {
            **reference.rates(0.5),
            "n25": 0,
            "n35": 0,
            **{f"leaving_{group}": 0.25 for group in GROUPS},
            **{f"intake_{group}": 0.2 for group in GROUPS},
        }
    )


def test_too_many_compartments_are_refused():
    with pytest.raises(InputError, match="over the limit of 300 entries"):
        parse_model("[compartments]\n" + "".join(f"x{i} = 1\n" for i in range(301)), "big.toml")
