"""The surveys that the app holds in memory, each with its workspaces and its jobs."""

import gc
import secrets
import time
from dataclasses import dataclass, field

from fitting.api.reading.records import ReadingChoices
from fitting.api.reading.survey import OpenSurvey
from fitting.support.files import MemoryFile
from fitting.tables.reader import SurveyTable
from fitting.web import tasks
from fitting.web.workers import Job, Worker
from fitting.web.workspace import Workspace

_MOST_JOBS = 12  # of each worker, for each survey. An older one is run again if it is wanted.
_COMPILING = "Preparing the model. On this computer's first run that takes about a minute"


@dataclass(frozen=True)
class Limits:
    """The largest upload, the most that is held at once, and for how long if it is not used."""

    upload_megabytes: int = 200
    held_megabytes: int = 1000
    idle_minutes: float = 60


@dataclass(eq=False)
class Upload:
    """A survey as it arrived. One that was pasted, typed or is an example has no `saved_copy`.

    Each edit makes a new workspace with an id of its own. So an address always shows the same
    thing, and no tab can change what another shows.
    """

    file: MemoryFile
    saved_copy: bool
    id: str = field(default_factory=lambda: secrets.token_urlsafe(12))
    used_at: float = field(default_factory=time.time)  # unlike a monotonic clock, counts sleep
    workspaces: dict[str, Workspace] = field(default_factory=dict)
    jobs: dict[Worker, list[tuple[object, Job]]] = field(default_factory=dict)

    def keep(self, workspace: Workspace) -> str:
        key = secrets.token_urlsafe(6)
        self.workspaces[key] = workspace
        return key


class Store:
    """All that the app holds, and the two workers: one reads, so that fitting never delays it."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._uploads: dict[str, Upload] = {}
        self._reader = Worker(tasks.warm_reader, "Starting")
        self._fitter = Worker(tasks.warm_fitter, _COMPILING)
        self.workers = (self._reader, self._fitter)

    @property
    def held_bytes(self) -> int:
        return sum(len(upload.file.content) for upload in self._uploads.values())

    def add(self, upload: Upload) -> None:
        self._uploads[upload.id] = upload

    def find(self, upload_id: str) -> Upload | None:
        if upload := self._uploads.get(upload_id):
            upload.used_at = time.time()
        return upload

    def forget(self, upload: Upload) -> None:
        self._uploads.pop(upload.id, None)
        for worker, jobs in upload.jobs.items():
            for _, job in jobs:
                job.end("cancelled")
            worker.renew()
        upload.jobs.clear()
        gc.collect()

    def forget_idle(self) -> None:
        earliest = time.time() - 60 * self.limits.idle_minutes
        for upload in [one for one in self._uploads.values() if one.used_at < earliest]:
            self.forget(upload)

    def reading(self, upload: Upload, choices: ReadingChoices) -> Job:
        job = Job(tasks.ReadTask(choices), OpenSurvey(upload.file), upload.id)
        return self._job(upload, self._reader, choices, job)

    def analysis(
        self, upload: Upload, choices: ReadingChoices, table: SurveyTable, task: tasks.AnalysisTask
    ) -> Job:
        return self._job(upload, self._fitter, (choices, task), Job(task, table))

    def retry(self, upload: Upload, job: Job) -> None:
        """Let a job that was cancelled, or that failed, run again when it is next wanted."""
        if job.status in ("cancelled", "failed"):
            for jobs in upload.jobs.values():
                jobs[:] = [entry for entry in jobs if entry[1] is not job]

    def _job(self, upload: Upload, worker: Worker, inputs: object, new: Job) -> Job:
        """The survey's earlier job with the same inputs, or else the new one, now under way."""
        if upload.id not in self._uploads:  # forgotten while a request was waiting
            new.end("cancelled")
            return new
        jobs = upload.jobs.setdefault(worker, [])
        job = next((one for key, one in jobs if key == inputs and one.status != "abandoned"), new)
        if job is new:
            worker.submit(job)
        jobs[:] = [*(entry for entry in jobs if entry[1] is not job), (inputs, job)]
        if len(jobs) > _MOST_JOBS:
            jobs.pop(0)[1].end("abandoned")
        return job
