"""What each policy changes and when, in words."""

import math
from dataclasses import dataclass

from fitting.campus.decisions.policies.changes import INTAKE, LEAVING, Change, Policy
from fitting.campus.decisions.policies.covariates import Association
from fitting.campus.decisions.policies.presets import POLICY_START, Target
from fitting.campus.decisions.whatif.projection import CampusBaseline, PolicyComparison
from fitting.errors import listed
from fitting.reporting.views.text import sentences
from fitting.tables.survey import GROUPS

_MOST_YEARS = 8
_LEAVING_NOTE = "Leaving sooner shrinks the campus, so head counts can fall while shares hold."
_INTAKE_NOTE = "New students soon take on the campus's habits in this model, so intake does little."
_PERCENTILE_NOTE = (
    "The target is rough: the published campuses' answers may have been grouped by other rules."
)


@dataclass(frozen=True)
class Calendar:
    """The years to show. A file's scenarios keep its times, and others count from their start."""

    origin: int
    first: int
    last: int

    @classmethod
    def of(cls, comparison: PolicyComparison) -> "Calendar":
        policies = [effect.policy for effect in comparison.effects]
        origin = 0 if any(policy.from_file for policy in policies) else POLICY_START
        start = min((policy.start for policy in policies if policy.changes), default=0)
        return cls(origin, math.floor(start) + 1, max(policy.years for policy in policies))

    @property
    def label(self) -> str:
        return "Year of the policy" if self.origin else "Year of the run"

    def years(self) -> list[int]:
        """Evenly spaced, with the first and the last."""
        step = max(math.ceil((self.last - self.first) / (_MOST_YEARS - 1)), 1)
        return [*range(self.first, self.last, step), self.last]


def definitions(campus: CampusBaseline, comparison: PolicyComparison) -> list[tuple[str, str]]:
    """Each policy's title, and what it changes."""
    calendar = Calendar.of(comparison)
    return [(one.policy.title, _steps(one.policy, calendar, campus)) for one in comparison.effects]


def _steps(policy: Policy, calendar: Calendar, campus: CampusBaseline) -> str:
    changes = sorted(policy.changes, key=lambda one: one.at)
    by_percentile = isinstance(policy, Target) and policy.percentile is not None
    return sentences(
        _association(policy) if isinstance(policy, Association) else "",
        *[_step(one, calendar.origin) for one in changes] or ["Nothing changes."],
        f"It is followed to year {policy.years - calendar.origin}.",
        _LEAVING_NOTE if any((one.percent or 0) > 0 for one in policy.changes_to(LEAVING)) else "",
        _INTAKE_NOTE if policy.from_file and policy.changes_to(INTAKE) else "",
        _PERCENTILE_NOTE if by_percentile and campus.scale.study is None else "",
    )


def _association(policy: Association) -> str:
    move = f" Here it goes from {policy.before:.4g} to {policy.after:.4g}." if policy.before else ""
    return (
        f"In the scale's study, wetness differs by {policy.slope:+.2g} for each unit of "
        f"{policy.covariate}.{move}"
    )


def _step(one: Change, origin: int) -> str:
    when = f"After {duration(one.at - origin)}" if one.at > origin else "At once"
    whose = "every group" if one.groups == GROUPS else listed(one.groups or [""])
    subject = {LEAVING: f"leaving for {whose}", INTAKE: f"the share of new students for {whose}"}
    if one.by is not None:
        move = f"{'falls' if one.by < 0 else 'rises'} by about {abs(one.by):.2g}"
    elif one.percent is None:
        move = f"becomes {listed(f'{value:.4g}' for value in one.to)}"
    else:
        move = f"{'falls' if one.percent < 0 else 'rises'} by {abs(one.percent):.10g}%"
    phased = f", phased in over {duration(one.over)}" if one.over else ""
    ends = f", until {duration(one.until - origin)} have passed" if one.until else ""
    return f"{when}, {subject.get(one.what, one.what)} {move}{phased}{ends}."


def duration(length: float) -> str:
    return f"{length:g} year{'' if length == 1 else 's'}"
