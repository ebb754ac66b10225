"""Models and loops to machine code, through the cache."""

import re
from functools import cache as remembered
from pathlib import Path

from fitting.engines.codegen import cache
from fitting.engines.codegen.lowering import Lowered

_SIBLING_IMPORT = re.compile(r"^from fitting\.engines\.loops\.\w+ import (\([^)]*\)|.*)$", re.M)


def model_address(lowered: Lowered, lanes: int = 1, tangents: bool = False) -> int:
    """Where the loops can call this model. The cache keeps its code alive."""
    model = lowered.model
    # Parameters' values and impulses' times are arguments, so editing them needs no compiling.
    structure = (
        [(name, start.tree) for name, start in model.compartments.items()],
        (lanes, tangents),
        lowered.parameters,
        lowered.outputs,
        [(name, formula.tree) for name, formula in model.definitions.items()],
        [(flow.sources, flow.targets, flow.rate.tree) for flow in model.flows.values()],
        [
            [(name, formula.tree) for name, formula in impulse.additions.items()]
            for impulse in model.impulses.values()
        ],
    )

    def generate() -> str:
        from fitting.engines.codegen.source import model_source

        return model_source(lowered, lanes, tangents)

    generators = map(
        _text, ("codegen/source", "codegen/symbolic", "loops/native", "loops/tsitouras")
    )
    return int(cache.kernel("".join([repr(structure), *generators]), generate).address)


def loop(*files: str, delayed: bool = False, lanes: int = 1) -> cache.Kernel:
    """The loop that the last of these files builds, from what the others define."""
    source = _joined(files, delayed, lanes)
    return cache.kernel(source, lambda: source)


@remembered
def _joined(files: tuple[str, ...], delayed: bool, lanes: int) -> str:
    joined = "\n\n".join(_text(f"loops/{name}") for name in ("native", *files))
    joined = joined.replace("DELAYED = False", f"DELAYED = {delayed}")
    return joined.replace("LANES = 1\n", f"LANES = {lanes}\n")


@remembered
def _text(name: str) -> str:
    source = (Path(__file__).parent.parent / f"{name}.py").read_text(encoding="utf-8")
    return _SIBLING_IMPORT.sub("", source)
