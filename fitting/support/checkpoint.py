"""Keeps a long job's finished draws in the cache folder, so that it can resume if interrupted."""

import contextlib
import hashlib
import json
from typing import Any

from fitting.support import files

FORMAT_VERSION = 1


class Checkpoint:
    """A file with one line of JSON for each finished draw of a job.

    If the job has no name, or the file cannot be written, nothing is kept.
    """

    def __init__(self, job: str | None) -> None:
        name = hashlib.sha256((job or "").encode(errors="replace")).hexdigest()[:32]
        self._path = files.cache_folder() / "unfinished" / f"{name}.jsonl" if job else None

    def read(self) -> list[Any]:
        """The results from the first draw on, up to the first that is missing."""
        found = {}
        with contextlib.suppress(OSError):
            for line in self._path.read_bytes().splitlines() if self._path else ():
                # A line may have been cut short, or be of a later format.
                with contextlib.suppress(ValueError, KeyError, TypeError):
                    entry = json.loads(line)
                    if entry["format_version"] == FORMAT_VERSION:
                        found[entry["draw"]] = entry["result"]
        finished = next(number for number in range(len(found) + 1) if number not in found)
        return [found[number] for number in range(finished)]

    def add(self, number: int, result: Any) -> None:
        if self._path:
            entry = {"format_version": FORMAT_VERSION, "draw": number, "result": result}
            with contextlib.suppress(OSError):
                self._path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                with self._path.open("a", encoding="utf-8") as file:
                    file.write(f"\n{json.dumps(entry)}")

    def remove(self) -> None:
        if self._path:
            with contextlib.suppress(OSError):
                self._path.unlink()
