"""Scores every set of exports, or those named: python -m benchmarks.drafts [SET ...]

Takes a few seconds. With --keep FOLDER, the exports and their drafts stay there to be read.
"""

import argparse
import tempfile
from collections import Counter
from pathlib import Path

from benchmarks.drafts.clicking import is_mended_by_clicks
from benchmarks.drafts.scoring import Verdict, exports_of, score, set_names


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=set_names())
    parser.add_argument("--keep", type=Path)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.sets:
            verdicts: Counter[Verdict] = Counter()
            mended = 0
            for title, make in exports_of(name).items():
                folder = Path(options.keep or scratch, name, title)
                folder.mkdir(parents=True, exist_ok=True)
                export = make(folder)
                verdict, questions = score(export)
                mended += verdict is Verdict.ONE_EDIT and is_mended_by_clicks(export)
                verdicts[verdict] += 1
                print(f"{title:36}{verdict:26}questions: {questions}")
            totals = ", ".join(f"{verdicts[verdict]} {verdict}" for verdict in Verdict)
            print(f"{name}, {verdicts.total()} exports: {totals}")
            print(f"Of those that need one edit, {mended} can be mended by clicks in the app.\n")


if __name__ == "__main__":
    main()
