"""The reports' charts of projections, plans and evaluations, with text alternatives."""

from functools import partial

from fitting.arrays import Mask
from fitting.campus.decisions.evaluation import Evaluation, History
from fitting.campus.decisions.planning import Plan
from fitting.campus.decisions.projection import CampusProjection
from fitting.errors import listed
from fitting.reporting.charts import group_alt
from fitting.reporting.decisions import evaluation_words, figures, plan_words, scenario_words
from fitting.reporting.images import Chart, chart
from fitting.tables.survey import GROUPS

MOST_LINES = figures.MOST_LINES


def policy_charts(projection: CampusProjection) -> list[Chart]:
    drawn, charts = projection.ranked[:MOST_LINES], []
    for group in reversed(GROUPS):
        ends = "; ".join(f"{s.policy.title}: {scenario_words.change_in(s, group)}" for s in drawn)
        alt = f"Change in the {group} group year by year. In the last year: {ends}."
        charts.append(
            chart(partial(figures.draw_policies, projection=projection, group=group), alt)
        )
    key = f"Key to the lines: {listed(scenario.policy.title for scenario in drawn)}."
    return [chart(partial(figures.draw_policy_key, projection=projection), key), *charts]


def plan_chart(plan: Plan) -> Chart:
    alt = f"The {plan.goal.name} share at each wetness. {plan_words.answer(plan)}"
    return chart(partial(figures.draw_plan, plan=plan), alt)


def history_charts(evaluation: Evaluation, history: History, hidden: Mask) -> list[Chart]:
    draw = partial(figures.draw_history, evaluation=evaluation, history=history, hidden=hidden)
    charts = [
        chart(
            partial(draw, column=c), group_alt(history.survey, c, hidden, history.expected_shares)
        )
        for c in range(len(history.survey.columns))
    ]
    key = "Key: dots with bars are the survey, the line is the model, and dashes mark the change."
    return [*charts, chart(partial(figures.draw_history_key, evaluation=evaluation), key)]


def change_chart(evaluation: Evaluation) -> Chart:
    span = evaluation_words.span(evaluation.change_interval)
    alt = f"Likelihood curve: changes from {span} lie under the cut-off."
    return chart(partial(figures.draw_change, evaluation=evaluation), alt)
