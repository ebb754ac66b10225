"""All that a user has chosen about one survey, and the jobs' arguments that follow from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from fitting.api.reading.records import Preview, ReadingChoices
from fitting.support import bundled
from fitting.support.files import MemoryFile
from fitting.tables.respondents.question_map import Corrections
from fitting.web.scenarios import ScenarioForm, as_toml
from fitting.web.settings import ASSUMPTIONS, CONTROLS, LOADED, READING
from fitting.web.tasks import AnalysisTask, JobName, JobOptions


@dataclass(frozen=True)
class Workspace:
    """The state of every control. `stem` starts the names of the files that are made.

    Corrections are kept by sheet and rules, and corrected cells by sheet, so that trying another of
    those loses nothing. `asked` has each policy job's own options as they were last submitted.
    `refusal` says why the last file that was given could not be loaded.
    `loaded_settings` has those that came with the loaded rules, as they came.
    """

    stem: str
    settings: Mapping[str, str] = field(default_factory=dict)
    loaded_rules: MemoryFile | None = None
    corrections: Mapping[tuple[str, str], Corrections] = field(default_factory=dict)
    cells: Mapping[str, Mapping[tuple[int, int], str]] = field(default_factory=dict)
    scenarios: tuple[ScenarioForm, ...] = ()
    asked: Mapping[JobName, JobOptions] = field(default_factory=dict)
    refusal: str = ""
    previous: "Workspace | None" = field(default=None, compare=False, repr=False)
    loaded_settings: Mapping[str, str] = field(default_factory=dict)

    @property
    def from_rules(self) -> list[str]:
        """The settings for which the rules in use have a default, which an empty control clears."""
        return list(self.loaded_settings) if self.settings.get("rules") == LOADED else []

    @property
    def sheet(self) -> str:
        return self.settings.get("sheet", "")

    @property
    def sheet_and_rules(self) -> tuple[str, str]:
        return self.sheet, self.settings.get("rules", "")

    @property
    def reading(self) -> ReadingChoices:
        rules = self.settings.get("rules")
        return ReadingChoices(
            dict.fromkeys(self.from_rules, "") | self._set(*READING),
            self.loaded_rules if rules == LOADED else rules,
            self.corrections.get(self.sheet_and_rules, Corrections()),
            self.cells.get(self.sheet, {}),
        )

    @property
    def scenario_file(self) -> MemoryFile:
        return MemoryFile(self.stem + bundled.SCENARIOS, as_toml(self.scenarios).encode())

    def form_options(self, job: JobName, preview: Preview) -> JobOptions:
        """The job's own options as its form now has them, or none if the form is not filled in."""
        if job == "what_if" and self.scenarios:
            return {"scenario": self.scenario_file, **self._set("enrolment")}
        if job == "plan" and "goal" in self.settings:
            usual = next(iter(CONTROLS["goal_group"].choices(preview)))
            return {"goal": f"{self.settings.get('goal_group', usual)}={self.settings['goal']}%"}
        if job == "evaluate" and "change_year" in self.settings:
            return self._set("change_year", "compare")
        return {}

    def task(self, job: JobName, own_options: JobOptions, preview: Preview) -> AnalysisTask:
        rules = {"rules": preview.rules} if preview.rules else {}
        options = {**rules, **self._set(*READING, *ASSUMPTIONS), **own_options}
        return AnalysisTask(job, options, "show_small_counts" in self.settings)

    def _set(self, *names: str) -> dict[str, str]:
        return {name: self.settings[name] for name in names if name in self.settings}
