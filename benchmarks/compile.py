"""How long a first run compiles: the loops that all models share, and models of several sizes."""

import os
import tempfile
import time

from fitting.language.loader import parse_model
from fitting.language.model import Model


def coupled(compartments: int) -> Model:
    """A ring of patches, each with three compartments, five flows and its own rate of contact."""
    count = -(-compartments // 3)
    sections: dict[str, list[str]] = {"compartments": [], "parameters": [], "flows": []}
    for i in range(count):
        sections["compartments"] += [f"S{i} = 99", f"I{i} = 1", f"R{i} = 0"]
        sections["parameters"] += [f"beta{i} = {1 + i / count}"]
        sections["flows"] += [
            f'a{i} = "S{i} -> I{i}: beta{i} * S{i} * I{i} / (S{i} + I{i} + R{i})"',
            f'b{i} = "S{i} -> I{i}: 0.1 * S{i} * I{(i + 1) % count} / N"',
            f'c{i} = "I{i} -> R{i}: 0.5 * I{i}"',
            f'd{i} = "R{i} -> S{i}: 0.1 * R{i}"',
            f'e{i} = "S{i} -> S{(i + 1) % count}: 0.01 * S{i}"',
        ]
    everyone = " + ".join(f"{kind}{i}" for i in range(count) for kind in "SIR")
    sections["definitions"] = [f'N = "{everyone}"']
    return parse_model(
        "".join(f"[{k}]\n" + "\n".join(v) + "\n" for k, v in sections.items()), "ring"
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["CAMPUSFIT_CACHE"] = folder
        from fitting import OdeSolver, load_model

        jobs = {
            "the explicit loop, with the relapse model": (load_model("relapse"), "explicit"),
            "another small model": (load_model("media"), "explicit"),
            "the implicit loop": (load_model("media"), "implicit"),
            "the explicit loop for delays": (load_model("awareness_delay"), "explicit"),
            "102 compartments and 170 flows": (coupled(100), "explicit"),
            "300 compartments and 500 flows": (coupled(300), "explicit"),
        }
        first = None
        for name, (model, method) in jobs.items():
            started = time.perf_counter()
            OdeSolver(model, [10], method=method).solve()
            seconds = time.perf_counter() - started
            first = first or seconds
            print(f"{name:44} {seconds:5.1f} s  {seconds / first:5.2f} × the first")


if __name__ == "__main__":
    main()
