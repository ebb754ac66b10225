"""The reports' charts of projections, plans and evaluations, with text alternatives."""

from functools import partial

from fitting.campus.decisions.evaluation.own_rates import OwnChange
from fitting.campus.decisions.evaluation.shared_scale import BeforeAndAfter, Evaluation
from fitting.campus.decisions.planning.own_rates import OwnPlan
from fitting.campus.decisions.planning.shared_scale import GoalPlan
from fitting.campus.decisions.whatif.projection import PolicyComparison
from fitting.errors import listed
from fitting.reporting.decisions import figures
from fitting.reporting.images import Chart, chart
from fitting.reporting.old_charts import group_alt
from fitting.reporting.views import evaluate, whatif
from fitting.reporting.views import plan as plan_view
from fitting.support.arrays import Mask
from fitting.tables.survey import GROUPS

MOST_LINES = figures.MOST_LINES


def policy_charts(outlook: PolicyComparison) -> list[Chart]:
    """For the group that ranks the policies, and then each group outside it."""
    drawn, charts = outlook.ranked[:MOST_LINES], []
    others = [group for group in reversed(GROUPS) if group not in outlook.group.split("+")]
    for group in (outlook.group, *others):
        ends = "; ".join(f"{one.policy.title}: {whatif.change_in(one, group)}" for one in drawn)
        alt = f"Change in the {group} group year by year. In the last year: {ends}."
        charts.append(chart(partial(figures.draw_policies, outlook=outlook, group=group), alt))
    key = f"Key to the lines: {listed(effect.policy.title for effect in drawn)}."
    return [chart(partial(figures.draw_policy_key, outlook=outlook), key), *charts]


def plan_chart(plan: GoalPlan, own: OwnPlan | None) -> Chart:
    alt = f"The {plan.goal.name} share as wetness falls. {plan_view.answer(plan, own)}"
    return chart(partial(figures.draw_plan, plan=plan, own=own), alt)


def history_charts(evaluation: Evaluation, history: BeforeAndAfter, hidden: Mask) -> list[Chart]:
    draw = partial(figures.draw_history, evaluation=evaluation, history=history, hidden=hidden)
    charts = [
        chart(partial(draw, column=column), group_alt(history.survey, column, hidden, None))
        for column in range(len(history.survey.columns))
    ]
    key = "Key: dots with bars are the survey, and dashes mark the change."
    return [*charts, chart(partial(figures.draw_history_key, evaluation=evaluation), key)]


def change_chart(evaluation: Evaluation, own: OwnChange | None) -> Chart:
    span = evaluate.span((own or evaluation).change_interval)
    alt = f"How well each change in wetness fits the surveys. The interval is {span}."
    return chart(partial(figures.draw_change, evaluation=evaluation, own=own), alt)
