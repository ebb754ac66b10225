"""One request for a page of a survey: the jobs that it needs, started and briefly waited for."""

import time
from dataclasses import dataclass, field

from starlette.concurrency import run_in_threadpool

from fitting.api.reading.records import Preview
from fitting.web.store import Store, Upload
from fitting.web.tasks import JobName, JobOptions
from fitting.web.workers import Job
from fitting.web.workspace import Workspace

# Each page, and the job whose document it shows.
PAGES: dict[str, JobName | None] = {
    "reading": None,
    "result": "fit_wetness",
    "scenarios": "what_if",
    "goal": "plan",
    "past-change": "evaluate",
    "download": None,
}


@dataclass
class Visit:
    """A page of a workspace, with the jobs behind it."""

    store: Store
    upload: Upload
    workspace: Workspace
    page: str
    reading: Job = field(init=False)
    analyses: dict[JobName, Job] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.reading = self.store.reading(self.upload, self.workspace.reading)

    @property
    def preview(self) -> Preview | None:
        return self.reading.outcome.preview if self.reading.status == "done" else None

    @property
    def jobs(self) -> list[Job]:
        return [self.reading, *self.analyses.values()]

    async def gather(self, seconds: float) -> None:
        """Start whatever the page needs and is not yet running, and wait this long for it."""
        deadline = time.monotonic() + seconds
        await self._wait(self.reading, deadline)
        if not ((preview := self.preview) and preview.ready and preview.table):
            return
        for job, options in self._wanted(preview).items():
            task = self.workspace.task(job, options, preview)
            self.analyses[job] = self.store.analysis(
                self.upload, self.workspace.reading, preview.table, task
            )
        for analysis in self.analyses.values():
            await self._wait(analysis, deadline)

    def _wanted(self, preview: Preview) -> dict[JobName, JobOptions]:
        asked: dict[JobName, JobOptions] = {"fit_wetness": {}, **self.workspace.asked}
        if self.page != "download":
            return {job: options for job, options in asked.items() if job == PAGES[self.page]}
        # The report on scenarios has all that the fit's has, and must match the file of scenarios.
        scenarios = self.workspace.form_options("what_if", preview)
        main: JobName = "what_if" if scenarios else "fit_wetness"
        return {main: scenarios} | {job: asked[job] for job in ("plan", "evaluate") if job in asked}

    async def _wait(self, job: Job, deadline: float) -> None:
        if job.status == "pending":
            seconds, shows_interim = max(deadline - time.monotonic(), 0), bool(PAGES[self.page])
            await run_in_threadpool(job.wait, seconds, shows_interim)
