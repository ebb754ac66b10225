"""Ackleh and others (2009): the college model, its scale and its policies."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fitting.api.calibration import calibrate
from fitting.api.synthesis import synthesize
from fitting.api.wetness import fit_wetness
from fitting.api.whatif import what_if
from fitting.campus.calibration.record import Calibration
from fitting.papers.claims import Parallelism, above, near, untestable
from fitting.reporting.records.papers import Claim, Paper, PaperFigure
from fitting.support import bundled
from fitting.tables.survey import GROUPS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SCHOOL_17 = bundled.DATA / "school17.csv"
_TABLES = {
    ("School 17", "cut"): 4,
    ("School 21", "cut"): 5,
    ("School 17", "penalty"): 6,
    ("School 21", "penalty"): 7,
}
_ASSUMED = "The likely cause is that we assume leaving rates and an intake, which are unpublished."
_PENALTIES = (
    "The paper's penalty tables show 9% to 12% more light drinkers whatever the penalty's "
    "strength, and more problem drinkers. The model as written gives neither. The paper's "
    "conclusion, that penalties barely move bingeing, holds."
)


def recompute(seed: int, parallel: Parallelism) -> Paper:
    fit, survey = fit_wetness(SCHOOL_17), pd.read_csv(SCHOOL_17)
    published = pd.read_csv(bundled.DATA / "published_wetness.csv", index_col="campus")
    wetness, stderr, sse = published.loc["School 17"].to_numpy()
    ours, pooled = fit[0].least_squares, survey[list(GROUPS)].sum()
    intake = (pooled / pooled.sum()).tolist()
    claims = [
        near("Table 3", "School 17's wetness", wetness, ours.wetness, stderr),
        near("Section 4", "The same, as the text gives it", 0.55, ours.wetness, stderr),
        near("Table 3", "Its standard error", stderr, ours.stderr or 0, 0.05 * stderr, _ASSUMED),
        near("Table 3", "Its SSE", sse, ours.sse, 0.05 * sse, _ASSUMED),
        *_policy_claims(intake),
    ]
    figures = [
        PaperFigure("figure-6", "Figure 6. School 17, fitted here by maximum likelihood.", fit.plot)
    ]
    for name, level, numbers in (("17", wetness, "11 and 13"), ("21", 0.32, "12 and 14")):
        projected = what_if(wetness=level, intake=intake, own_rates=False)
        caption = f"Figures {numbers}. School {name} under each policy."
        figures.append(PaperFigure(f"policies-{name}", caption, projected.plot))
    simulated_claims, simulated_figures = _on_a_simulated_study(published, seed, parallel)
    return Paper(
        "College drinking",
        'Ackleh, Fitzpatrick, Scribner, Simonsen and Thibodeaux (2009), "Ecosystem modeling of '
        'college drinking: parameter estimation and comparing models to data", Mathematical and '
        "Computer Modelling 50, 481-497.",
        "The paper gives neither leaving rates nor intake, so we take 0.25 a year and School 17's "
        "pooled counts. A wetness must lie within the paper's own standard error. A standard error "
        "or an SSE must lie within 5%, and a ratio within 0.02, or a tenth of the published change "
        "if that is more. Only School 17's survey was published, and its 99 moderate drinkers in "
        "year 3 may be a misread 66. Claims that need the other 31 surveys are shown on a study "
        f"simulated from the published scale and wetness values, with seed {seed}. "
        "[School 17's full report](school17.html) is beside this page.",
        [*claims, *simulated_claims],
        [*figures, *simulated_figures],
    )


def _policy_claims(intake: list[float]) -> Iterator[Claim]:
    table = pd.read_csv(bundled.DATA / "published_interventions.csv")
    for (campus, wetness), rows in table.groupby(["campus", "wetness"]):
        ratios = {one.name: one.ratio for one in what_if(wetness=wetness, intake=intake).scenarios}  # type: ignore[arg-type]
        for row in rows.to_dict("records"):
            kind = row["scenario"].split()[0]
            for group in GROUPS:
                yield near(
                    f"Table {_TABLES[str(campus), kind]}",
                    f"{campus}, {row['scenario']}: {group} ratio",
                    row[group],
                    ratios[row["scenario"]][group] or 0,
                    max(0.02, abs(row[group] - 1) / 10),
                    _PENALTIES if kind == "penalty" else _ASSUMED,
                )
        falls = [1 - (ratios[name]["binge"] or 0) for name in ("cut 20", "penalty 2")]
        statement = f"{campus}: the fall in bingeing under cut 20, minus that under penalty 2"
        yield above("Section 5", statement, "cuts do more", falls[0] - falls[1], 0)


def _on_a_simulated_study(
    published: pd.DataFrame, seed: int, parallel: Parallelism
) -> tuple[list[Claim], list[PaperFigure]]:
    study = synthesize(seed=seed).to_frame()
    found = calibrate(
        study, method="iterative", ranges="initial", folds=0, explain="outlet_density", **parallel
    )
    wetness = found.to_frame().set_index("campus").wetness
    campuses = (
        study.groupby("campus")[["outlet_density", "residential"]].first().assign(wetness=wetness)
    )
    ranges = pd.read_csv(bundled.DATA / "ranges.csv", index_col="parameter")

    def r_squared(rows: pd.DataFrame) -> float:
        return float(rows.wetness.corr(rows.outlet_density) ** 2)

    claims = [
        *(
            untestable(
                "Table 2", f"The {end} end of {rate}", ranges.loc[rate, f"fifteenth_{end}"], value
            )
            for rate, ends in found.ranges.items()
            for end, value in ends.items()
        ),
        untestable(
            "Table 3",
            "The correlation of the 32 wetness values with the published ones",
            1,
            np.corrcoef(wetness, published.wetness)[0, 1],
        ),
        untestable(
            "Section 4",
            "School 13's wetness",
            "0.01",
            wetness.iloc[12],
            "The paper's Table 3 has 0.09 for the same school.",
        ),
        untestable("Figure 9", "R² of wetness on outlet density", 0.2293, r_squared(campuses)),
        untestable(
            "Figure 10",
            "The same on residential campuses",
            0.3112,
            r_squared(campuses[campuses.residential == 1]),
        ),
    ]
    figures = [
        PaperFigure("figures-2-9", "Figures 2 and 9, on the simulated study.", found.plot),
        PaperFigure(
            "figures-3-4",
            "Figures 3 and 4, on the simulated study.",
            partial(_plot_iterations, found._calibration),
        ),
        *(
            PaperFigure(
                f"figure-{figure}",
                f"Figure {figure}, on a campus simulated at the wetness of School {school}.",
                partial(found.plot, school - 1),
            )
            for figure, school in ((5, 13), (7, 23), (8, 5))
        ),
    ]
    return claims, figures


def _plot_iterations(calibration: Calibration) -> "Figure":
    from fitting.reporting.charts import calibration as charts
    from fitting.reporting.renderers.figure import new_figure

    figure, drawn = new_figure("The published algorithm on a simulated study", 4, across=2)
    for end in (0, 1):
        charts.draw_ends_by_round(drawn[end], calibration, end)
    charts.draw_wetness_by_round(drawn[2], calibration)
    charts.draw_sse_by_round(drawn[3], calibration)
    return figure
