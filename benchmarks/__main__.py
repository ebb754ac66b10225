"""Every benchmark of speed and memory, or those named: python -m benchmarks [NAME ...]

Needs the extras "peers" and "test". The simulations of accuracy run only when named.
"""

import subprocess
import sys

SPEED = ("solve", "stochastic", "command", "compile", "tabulate", "calibrate", "campuses", "app")
ACCURACY = (
    "coverage",
    "sampler",
    "changes",
    "recovery",
    "decisions",
    "subgroups",
    "estimates",
    "drafts",
)


def main() -> None:
    names = sys.argv[1:] or SPEED
    if unknown := set(names).difference(SPEED, ACCURACY):
        sys.exit(f"No benchmark {', '.join(unknown)}. Choose from {', '.join(SPEED + ACCURACY)}.")
    failed = []
    for name in names:
        print(f"\n== {name}", flush=True)
        # A process each, so that none finds another's compiled code or memory.
        if subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=False).returncode:
            failed.append(name)
    if failed:
        sys.exit(f"Failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
