"""Compiles models and loops to machine code, through the cache."""

import functools
import re
from pathlib import Path

from fitting.engines.codegen import cache
from fitting.engines.codegen.lowering import Lowered

_SIBLING_IMPORT = re.compile(r"^from fitting\.engines\.loops\.\w+ import (\([^)]*\)|.*)$", re.M)


def model_address(lowered: Lowered, simd_width: int = 1, tangents: bool = False) -> int:
    """The address of the compiled model, for a loop to call. The cache keeps the code alive."""
    model = lowered.model
    # Parameters' values and impulses' times are arguments, so editing them needs no compiling.
    structure = (
        [(name, start.tree) for name, start in model.compartments.items()],
        (simd_width, tangents),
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

        return model_source(lowered, simd_width, tangents)

    generators = ("codegen/source", "codegen/symbolic", "loops/native", "loops/tsitouras")
    return int(cache.kernel("".join([repr(structure), *map(_text, generators)]), generate).address)


def loop(*files: str, delayed: bool = False, simd_width: int = 1) -> cache.Kernel:
    """Join these files of `loops/` into one module, and compile the last one's loop."""
    source = _joined(files, delayed, simd_width)
    return cache.kernel(source, lambda: source)


@functools.cache
def _joined(files: tuple[str, ...], delayed: bool, simd_width: int) -> str:
    joined = "\n\n".join(_text(f"loops/{name}") for name in ("native", *files))
    joined = joined.replace("DELAYED = False", f"DELAYED = {delayed}")
    return joined.replace("SIMD_WIDTH = 1\n", f"SIMD_WIDTH = {simd_width}\n")


@functools.cache
def _text(name: str) -> str:
    source = (Path(__file__).parent.parent / f"{name}.py").read_text(encoding="utf-8")
    return _SIBLING_IMPORT.sub("", source)
