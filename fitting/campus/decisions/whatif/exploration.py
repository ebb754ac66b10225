"""Every combination of a cut and a penalty, for a report's reader to choose among."""

from dataclasses import dataclass

import numpy as np

from fitting.campus.decisions.policies import presets
from fitting.campus.decisions.policies.changes import Policy
from fitting.campus.decisions.whatif.effects import Effect, run_policy
from fitting.campus.decisions.whatif.projection import CampusBaseline
from fitting.tables.survey import binge_group

CUT_STEP = 5
CUTS = range(0, 101, CUT_STEP)


@dataclass(frozen=True)
class Exploration:
    """The effects on one `group`, as penalty × cut. The first penalty is None."""

    group: str
    penalties: list[Policy | None]
    effects: list[list[Effect]]


def explore(campus: CampusBaseline, own_rates: bool) -> Exploration | None:
    """Run every combination. None if the wetness is unknown or there are no binge drinkers."""
    if not (own_rates or campus.known):
        return None
    ensemble = campus.draws() if own_rates else campus.cases()
    group = binge_group(campus.fit.survey if campus.fit else None)
    penalties = [None, *map(presets.penalty, presets.PENALTIES)]
    effects = [
        [run_policy(ensemble, _policy(cut, one), (group,), campus.enrolment)[0] for cut in CUTS]
        for one in penalties
    ]
    if any(np.isnan(one.series["ratio"].lines(group)).any() for row in effects for one in row):
        return None
    return Exploration(group, penalties, effects)


def _policy(cut: int, penalty: Policy | None) -> Policy:
    return presets.together(presets.cut(cut), penalty) if penalty else presets.cut(cut)
