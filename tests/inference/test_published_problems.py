"""Other people's problems, with their published answers."""

import re

import numpy as np
import pandas as pd
import pytest

import fitting
from tests.support import SIR, model

NIST = """Bennett5 BoxBOD Chwirut1 Chwirut2 DanWood ENSO Eckerle4 Gauss1 Gauss2 Gauss3 Hahn1 Kirby2
Lanczos1 Lanczos2 Lanczos3 MGH09 MGH10 MGH17 Misra1a Misra1b Misra1c Misra1d Rat42 Rat43 Roszman1
Thurber""".split()  # noqa: SIM905
SATURATION = '[compartments];y = 0;[flows];gain = "-> y: b2 * (b1 - y)"'
LOGISTIC = '[compartments];y = "b1 / (1 + exp(b2))";[flows];gain = "-> y: b3 * y * (1 - y / b1)"'


def check_nist(shared, name, start, equations=None):
    text = (shared / "benchmarks" / "nist" / f"{name}.dat").read_text()
    rows = re.findall(r"^\s*(b\d) =((?:\s+\S+){4})", text, re.M)
    names, numbers = [row[0] for row in rows], np.array([row[1].split() for row in rows], float)
    formula = " ".join(re.search(r"\n\s+y\s+=(.*?)\+\s+e\s", text, re.S)[1].split())
    formula = re.sub(r"\bx\b", "t", formula.translate(str.maketrans("[]", "()")))
    equations = equations or f'[definitions];y = "{formula.replace("arctan", "atan")}"'
    starts = ";".join(f"{b} = {value}" for b, value in zip(names, numbers[:, start], strict=True))
    cells = np.array(re.split(r"Data:\s+y\s+x", text)[1].split(), float).reshape(-1, 2)
    result = fitting.estimate(
        model(f"{equations};[parameters];{starts}"),
        pd.DataFrame(cells, columns=["y", "x"]),
        names,
        profile=start == 1,
    )
    found = result.to_frame()
    assert result.converged
    assert found.determined.all()
    assert found.value.to_numpy() == pytest.approx(numbers[:, 2], rel=5e-5)
    if name != "Lanczos1":  # its residuals are rounding noise
        assert found.stderr.to_numpy() == pytest.approx(numbers[:, 3], rel=5e-4)


@pytest.mark.parametrize("start", [0, 1])
@pytest.mark.parametrize("name", NIST)
def test_nist(shared, name, start):
    check_nist(shared, name, start)


@pytest.mark.parametrize("start", [0, 1])
@pytest.mark.parametrize(
    ("name", "equations"), [("Misra1a", SATURATION), ("BoxBOD", SATURATION), ("Rat42", LOGISTIC)]
)
def test_nist_as_differential_equations(shared, name, equations, start):
    check_nist(shared, name, start, equations)


@pytest.mark.parametrize("start", ["1e-3", "{value = 1e-3, min = 0}", "{value = 0, min = 0}"])
def test_alpha_pinene(shared, start):
    names = ["alpha_pinene", "dipentene", "allo_ocimene", "pyronene", "dimer"]
    routes = np.take(names, [(0, 1), (0, 2), (2, 3), (2, 4), (4, 2)])
    text = ";".join([
        "[compartments]", *(f"{name} = {100 * (name == names[0])}" for name in names),
        "[parameters]", *(f"k{i} = {start}" for i in range(5)),
        "[flows]",
        *(f'f{i} = "{a} -> {b}: k{i} * {a}"' for i, (a, b) in enumerate(routes)),
    ])  # fmt: skip
    result = fitting.estimate(model(text), shared / "benchmarks" / "pinene.csv", "k0,k1,k2,k3,k4")
    assert result.sse == pytest.approx(19.872, abs=5e-4)
    rates = 1e5 * result.to_frame().value.to_numpy()
    assert rates == pytest.approx([5.926, 2.963, 2.047, 27.45, 3.998], rel=3e-4)


@pytest.mark.parametrize(
    "timing", [{}, {"time": "date", "start": "1978-01-21"}, {"time": "date", "start": -1}]
)
def test_the_boarding_school_outbreak(shared, timing):
    data = shared / "benchmarks" / "boarding_school_flu_1978.csv"
    result = fitting.estimate(SIR, data, "beta,gamma", observe="I=in_bed", **timing)
    assert result.to_frame().value.tolist() == pytest.approx([1.66923, 0.44345], abs=5e-6)
    assert result.sse == pytest.approx(4121.94, abs=5e-3)
    assert result.warnings == ()
