"""Every combination of a cut and a penalty, for a report's reader to choose among."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np

from fitting.campus.decisions.policies import presets
from fitting.campus.decisions.policies.changes import Policy
from fitting.campus.decisions.whatif.effects import Effect, run_policy
from fitting.campus.decisions.whatif.projection import CampusBaseline, CampusProjection
from fitting.tables.survey import binge_group

CUT_STEP = 5
CUTS = range(0, 101, CUT_STEP)


@dataclass(frozen=True)
class Exploration:
    """The effects on one `group`, as penalty × cut. The first penalty is None."""

    group: str
    penalties: list[Policy | None]
    effects: list[list[Effect]]


def explore(
    campus: CampusBaseline, own_rates: bool, progress: Callable[[int, int], None]
) -> Exploration | None:
    """Run every combination. None if the wetness is unknown or there are no binge drinkers.

    `progress` is given the number of combinations done, and their total.
    """
    if not (own_rates or campus.known):
        return None
    ensemble = campus.draws() if own_rates else campus.cases()
    group = binge_group(campus.fit.survey if campus.fit else None)
    penalties = [None, *map(presets.penalty, presets.PENALTIES)]
    projected = campus.comparison(own_rates).effects if isinstance(campus, CampusProjection) else ()
    already_run = {(one.policy.years, one.policy.changes): one for one in projected}
    effects: list[list[Effect]] = [[] for _ in penalties]
    combinations = list(product(zip(effects, penalties, strict=True), CUTS))
    for done, ((row, penalty), cut) in enumerate(combinations, 1):
        policy = _policy(cut, penalty)
        known = already_run.get((policy.years, policy.changes))
        row.append(known or run_policy(ensemble, policy, (group,), campus.enrolment)[0])
        progress(done, len(combinations))
    if any(np.isnan(one.series["ratio"].lines(group)).any() for row in effects for one in row):
        return None
    return Exploration(group, penalties, effects)


def _policy(cut: int, penalty: Policy | None) -> Policy:
    if cut and penalty:
        return presets.together(presets.cut(cut), penalty)
    return penalty or presets.cut(cut)
