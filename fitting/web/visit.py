"""One request for a page of a survey: the jobs that it needs, started and briefly waited for."""

import time
from dataclasses import dataclass, field

from starlette.concurrency import run_in_threadpool

from fitting.api.reading.records import Preview
from fitting.web.store import Store, Upload
from fitting.web.tasks import JobName, JobOptions
from fitting.web.workers import Job, JobState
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
    """A page of a workspace, with the jobs behind it.

    `reading` and `analyses` are their states when `gather` returned, so a page is of one moment.
    """

    store: Store
    upload: Upload
    workspace: Workspace
    page: str
    jobs: list[Job] = field(default_factory=list)
    reading: JobState = field(init=False)
    analyses: dict[JobName, JobState] = field(default_factory=dict)

    @property
    def preview(self) -> Preview | None:
        return self.reading.outcome.preview if self.reading.status == "done" else None

    @property
    def is_pending(self) -> bool:
        states = (self.reading, *self.analyses.values())
        return any(state.status in ("pending", "abandoned") for state in states)

    async def gather(self, seconds: float) -> None:
        """Start whatever the page needs and is not yet running, and wait this long for it."""
        deadline, choices = time.monotonic() + seconds, self.workspace.reading
        self.jobs = [self.store.reading(self.upload, choices)]
        self.reading = await self._awaited(self.jobs[0], deadline)
        if not ((preview := self.preview) and preview.ready and (table := preview.table)):
            return

        def start(name: JobName, options: JobOptions) -> Job:
            task = self.workspace.task(name, options, preview)
            self.jobs.append(self.store.analysis(self.upload, choices, table, task))
            return self.jobs[-1]

        started = {name: start(name, options) for name, options in self._wanted(preview).items()}
        self.analyses = {name: await self._awaited(job, deadline) for name, job in started.items()}
        scenarios = self.analyses.get("what_if")
        if self.page == "download" and scenarios and scenarios.status == "failed":
            self.analyses["fit_wetness"] = await self._awaited(start("fit_wetness", {}), deadline)

    def _wanted(self, preview: Preview) -> dict[JobName, JobOptions]:
        """A job whose form has been emptied is no longer wanted."""
        asked = self.workspace.asked

        def filled_in(*names: JobName) -> dict[JobName, JobOptions]:
            forms = {name: self.workspace.form_options(name, preview) for name in names}
            return {name: options for name, options in forms.items() if options}

        if self.page == "download":
            # The report on scenarios has all that the fit's has.
            main = filled_in("what_if") or {"fit_wetness": {}}
            return main | filled_in(*asked)
        if (name := PAGES[self.page]) == "fit_wetness":
            return {name: {}}
        return {name: asked[name]} if name and name in asked and filled_in(name) else {}

    async def _awaited(self, job: Job, deadline: float) -> JobState:
        if job.status == "pending":
            seconds, shows_interim = max(deadline - time.monotonic(), 0), bool(PAGES[self.page])
            await run_in_threadpool(job.wait, seconds, shows_interim)
        return job.state
