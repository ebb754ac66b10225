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
        if not ((preview := self.preview) and preview.ready):
            return
        for job, options in self._wanted(preview).items():
            self._start(job, options)
        for analysis in self.analyses.values():
            await self._wait(analysis, deadline)
        scenarios = self.analyses.get("what_if")
        if self.page == "download" and scenarios and scenarios.status == "failed":
            await self._wait(self._start("fit_wetness", {}), deadline)

    def _wanted(self, preview: Preview) -> dict[JobName, JobOptions]:
        workspace = self.workspace
        # Emptying a form withdraws what it asked.
        asked = {
            job: one for job, one in workspace.asked.items() if workspace.form_options(job, preview)
        }
        if self.page != "download":
            every: dict[JobName, JobOptions] = {"fit_wetness": {}, **asked}
            return {job: options for job, options in every.items() if job == PAGES[self.page]}
        # The report on scenarios has all that the fit's has, and must match the file of scenarios.
        scenarios = workspace.form_options("what_if", preview)
        main: JobName = "what_if" if scenarios else "fit_wetness"
        return {main: scenarios} | {job: asked[job] for job in ("plan", "evaluate") if job in asked}

    def _start(self, job: JobName, options: JobOptions) -> Job:
        preview, workspace = self.preview, self.workspace
        assert preview
        assert preview.table
        task = workspace.task(job, options, preview)
        self.analyses[job] = self.store.analysis(
            self.upload, workspace.reading, preview.table, task
        )
        return self.analyses[job]

    async def _wait(self, job: Job, deadline: float) -> None:
        if job.status == "pending":
            seconds, shows_interim = max(deadline - time.monotonic(), 0), bool(PAGES[self.page])
            await run_in_threadpool(job.wait, seconds, shows_interim)
