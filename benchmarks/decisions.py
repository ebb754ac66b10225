"""False alarms, coverage and power of `evaluate`'s shared-scale test, on simulated surveys."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from scipy.interpolate import CubicSpline

import fitting
from fitting.campus.decisions.evaluation.likelihood import ChangeFit
from fitting.campus.decisions.evaluation.own_rates import SurveyedCampus
from fitting.campus.model.assumptions import assume
from fitting.campus.model.published import load_scale
from fitting.tables.survey import GROUPS, Survey
from tests import reference
from tests.support import SCHOOL_17

RUNS = 2_000
EVEN = (0.2,) * 5


def trials(
    courses: Sequence[tuple[float, float]],
    respondents: int,
    runs: int,
    generator: np.random.Generator,
    concentration: float | None = None,
    years: tuple[int, int] = (2, 2),
    intake: tuple[float, ...] | None = None,
) -> Iterator[ChangeFit]:
    """Each course is a campus's wetness before and after. A true `intake` is left to be guessed."""
    scale = load_scale("published")
    truths = [reference.shares_around_a_change(*one, *years, intake or EVEN) for one in courses]
    for _ in range(runs):
        subjects = []
        for shares in truths:
            if concentration:
                shares = np.array([generator.dirichlet(concentration * year) for year in shares])
            counts = generator.multinomial(respondents, shares).astype(float)
            survey = Survey("simulated", tuple(range(sum(years))), GROUPS, counts)
            subjects.append(SurveyedCampus(survey, assume(survey, None, None if intake else EVEN)))
        yield ChangeFit(subjects, scale, years[0], 0.95)


def swinging(respondents: int, runs: int, generator: np.random.Generator) -> Iterator[ChangeFit]:
    """No policy, but each of four years has its own wetness, with an sd of 0.03 about 0.35."""
    grid = np.linspace(0.2, 0.5, 13)
    shares_at = CubicSpline(grid, [reference.survey_shares(w, (0,))[0] for w in grid])
    for _ in range(runs):
        counts = generator.multinomial(respondents, shares_at(generator.normal(0.35, 0.03, 4)))
        survey = Survey("simulated", (0, 1, 2, 3), GROUPS, counts.astype(float))
        subject = SurveyedCampus(survey, assume(survey, None, EVEN))
        yield ChangeFit([subject], load_scale("published"), 2, 0.95)


def cautious_detections(fits: Iterable[ChangeFit]) -> float:
    return float(np.mean([np.prod(fit.overdispersed_interval(0.95)) > 0 for fit in fits]))


def detections(fits: Iterable[ChangeFit]) -> float:
    return float(np.mean([fit.p_value() < 0.05 for fit in fits]))


def main() -> None:
    generator = np.random.default_rng(0)
    settings = {
        "0.1 throughout": [(0.1, 0.1)],
        "0.53 throughout": [(0.53, 0.53)],
        "0.8 throughout": [(0.8, 0.8)],
        "0.55 to 0.3": [(0.55, 0.3)],
        "0.55 to 0.45, against 0.35 to 0.25": [(0.55, 0.45), (0.35, 0.25)],
    }
    for name, courses in settings.items():
        truth = float(np.diff(courses).ravel() @ [1, -1][: len(courses)])
        for concentration in (None, 200):
            fits = list(trials(courses, 250, RUNS, generator, concentration))
            covered = np.mean([low <= truth <= high for low, high in map(ChangeFit.interval, fits)])
            noise = "yearly noise" if concentration else "sampling alone"
            print(f"{name}, {noise}: rejects {detections(fits):.1%}, covers {covered:.1%}")
    for goal in (0.15, 0.2, 0.25, 0.3):
        for years in ((1, 1), (2, 2), (4, 2)):
            design = {"years_before": years[0], "years_after": years[1]}
            (plan,) = fitting.plan(SCHOOL_17, goal={"binge": goal}, **design)
            course, size = [(plan.fit.wetness, plan.target_wetness)], plan.respondents_per_year
            fits = trials(course, size, RUNS, generator, None, years, plan.fit.assumptions.intake)
            print(f"binge={goal}, years {years}: {size} a year, power {detections(fits):.1%}")
    for respondents in (250, 1_000):
        fits = list(swinging(respondents, RUNS, np.random.default_rng(respondents)))
        print(
            f"wetness swings, surveys of {respondents}: rejects {detections(fits):.1%}, and the "
            f"cautious interval leaves out 0 in {cautious_detections(fits):.1%}"
        )


if __name__ == "__main__":
    main()
