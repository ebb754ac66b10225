"""Projections as JSON objects and flat rows."""

from fitting.campus.decisions.policies.changes import Change
from fitting.campus.decisions.whatif.effects import Effect
from fitting.campus.decisions.whatif.projection import CampusProjection, PolicyComparison, Scenario
from fitting.reporting.records.common import Record, flat, listed_tuples
from fitting.reporting.records.wetness import assumptions_record, estimate_record, own_fit_record
from fitting.tables.survey import GROUPS


def projection_record(projection: CampusProjection, own: PolicyComparison | None) -> Record:
    scenarios = [_scenario(scenario, projection.fits) for scenario in projection.scenarios]
    for record, effect in zip(scenarios, own.effects if own else (), strict=False):
        record["own"] = _own_effect(effect, own.group if own else "")
    record = {
        "campus": projection.campus,
        "fits": projection.fits,
        "warnings": list(projection.warnings),
        "wetness": projection.wetness,
        **estimate_record(projection.fit),
        "enrolment": projection.enrolment,
        "scenarios": scenarios,
        "assumptions": assumptions_record(projection.assumptions),
    }
    if own and own.fit:
        record["own"] = own_fit_record(own.fit) | {"warnings": list(own.warnings)}
    return record


def _scenario(scenario: Scenario, fits: bool | None) -> Record:
    return {
        "name": scenario.name,
        "fits": fits,
        "title": scenario.policy.title,
        "years": scenario.policy.years,
        "changes": [_change(change) for change in scenario.policy.changes],
        **_effect(scenario),
    }


def _effect(effect: Effect) -> Record:
    places = {"rank": effect.rank, "rank_interval": effect.rank_interval}
    last = effect.in_year(effect.policy.years)
    record: Record = listed_tuples({**places, **last, "yearly": effect.yearly})
    return record


def _own_effect(effect: Effect, ranked_by: str) -> Record:
    difference = {name: listed_tuples(one._asdict()) for name, one in effect.difference.items()}
    return {"ranked_by": ranked_by, "difference": difference, **_effect(effect)}


def _change(change: Change) -> Record:
    """As a scenario file would have it, but for a covariate's change `by` an amount."""
    to = list(change.to) if len(change.to) > 1 else next(iter(change.to), None)
    keys = {"at": change.at, "what": change.what, "groups": list(change.groups) or None}
    keys |= {"percent": change.percent, "to": to, "by": change.by, "over": change.over or None}
    return {key: one for key, one in {**keys, "until": change.until}.items() if one is not None}


def projection_rows(projection: CampusProjection, yearly: bool, own: bool) -> list[Record]:
    rows = []
    for scenario in projection.scenarios:
        last = scenario.policy.years
        for year in range(1 if yearly else last, last + 1):
            measures = scenario.in_year(year)
            if own:
                measures |= {
                    f"own_rates_{name}": x for name, x in scenario.own.in_year(year).items()
                }
            for group in GROUPS:
                row = {"campus": projection.campus, "fits": projection.fits}
                row |= {"determined": projection.fit.determined if projection.fit else None}
                row |= {"scenario": scenario.name}
                cells = {name: values and values[group] for name, values in measures.items()}
                rows.append(
                    flat(row | {"rank": scenario.rank, "year": year, "group": group} | cells)
                )
    return rows
