"""The own-rates model before any survey: how a campus may depart from the scale."""

from dataclasses import dataclass, field

import numpy as np
from scipy import special

from fitting.campus.model.assumptions import DRY_INTAKE, Assumptions
from fitting.campus.model.college import college_model
from fitting.campus.model.dynamics import Dynamics
from fitting.campus.model.scale import Scale, SpreadPrior
from fitting.campus.wetness.likelihood import SETTLING_YEARS
from fitting.support.arrays import Floats

# The published campuses' SSEs match a spread of 0.1, and other questionnaires need 0.25 or more.
DEFAULT_SPREAD = SpreadPrior(median=0.2, log_sd=0.7)
LARGEST_SPREAD = 3.0
# The chance that a campus is unlike a calibration's study. Without it, a study of like campuses
# would forbid another to have the rates that its survey shows.
UNLIKE_THE_STUDY = 0.1
# About the default rate, this spans 0.15 to 0.41.
LEAVING_LOG_SD = 0.25
# How strongly a rate follows a change in wetness, which surveys cannot show.
RESPONSE_LOG_SD = 0.1
# Half-normal priors' sds: for s, where a year's shares have a concentration of 1 / s², and for the
# sd with which wetness varies from year to year. The published campuses differ by an sd of 0.13.
YEARLY_NOISE_SD, YEARLY_WETNESS_SD = 0.05, 0.05
# A change of group every day. Faster rates would only slow the solver.
FASTEST_RATE = 365.0
_MOST_SDS, _LARGEST_LOG_FACTOR = 6, 50


@dataclass(frozen=True, eq=False)
class CampusDraws:
    """Draws of one campus's wetness, rates, leaving and intake, one in each row.

    A rate is its `factors` times the scale's rate, which is `dry` + wetness × `slopes`.
    """

    prior: "CampusPrior" = field(repr=False)
    wetness: Floats
    spread: Floats
    factors: Floats
    dry: Floats
    slopes: Floats
    leaving: Floats
    intake: Floats

    def __len__(self) -> int:
        return self.wetness.size

    def __getitem__(self, rows: slice) -> "CampusDraws":
        arrays = {name: part[rows] for name, part in vars(self).items() if name != "prior"}
        return CampusDraws(self.prior, **arrays)

    def rates(self, wetness: Floats | None = None) -> Floats:
        """Draw × phase × rate, at each draw's wetness or at one given for each phase and rate."""
        wetness = self.wetness[:, None, None] if wetness is None else wetness
        # In place, and with the draws side by side in memory: a report does this 68 times.
        rates: Floats = np.multiply(wetness, self.slopes[:, None], order="F")
        rates += self.dry[:, None]
        rates *= self.factors[:, None]
        return rates.clip(*self.prior.rate_bounds, out=rates)

    def parameters(self, wetness: Floats | None = None) -> Floats:
        """The same with all the model's other parameters."""
        dynamics = self.prior.dynamics
        return dynamics.parameters_of_draws(self.rates(wetness), self.leaving, self.intake)

    def settled_means(self) -> Floats:
        """Draw × group, in the first year after the campus has settled."""
        means = self.prior.dynamics.means_of_draws(SETTLING_YEARS + 1, (), self.parameters())
        return means[:, -1]


class CampusPrior:
    """The prior of a campus's own rates, as a transform of standard normal variables.

    `names` lists those variables: a departure for each rate, one each for leaving and intake, and
    then one for each direction in which a calibrated scale is uncertain.
    """

    def __init__(self, scale: Scale, assumptions: Assumptions) -> None:
        self.scale, self.assumptions, self.dynamics = scale, assumptions, Dynamics(scale)
        self.spread = (scale.study and scale.study.spread) or DEFAULT_SPREAD
        parameters = college_model(scale.model_text).parameters
        bounds = np.array([(parameters[rate].min, parameters[rate].max) for rate in scale.rates])
        self.rate_bounds = bounds.T.clip(-FASTEST_RATE, FASTEST_RATE)
        self._scale_root = _covariance_root(scale)
        errors = [f"scale error {index}" for index in range(len(self._scale_root))]
        self.names = [*(f"{rate} departure" for rate in scale.rates), "leaving", "intake", *errors]
        self.size = len(self.names)

    @property
    def spread_mixture(self) -> tuple[Floats, Floats, Floats]:
        """The weights, means and sds of the normal distributions that log spread is drawn from."""
        parts = [(1.0, DEFAULT_SPREAD)]
        if self.spread != DEFAULT_SPREAD:
            parts = [(1 - UNLIKE_THE_STUDY, self.spread), (UNLIKE_THE_STUDY, DEFAULT_SPREAD)]
        weights, means, sds = np.array([(w, np.log(one.median), one.log_sd) for w, one in parts]).T
        return weights, means, sds

    def campuses(self, wetness: Floats, spread: Floats, normals: Floats) -> CampusDraws:
        count, assumed = len(self.scale.rates), self.assumptions
        departures, stay, dryness, error = np.split(normals, [count, count + 1, count + 2], axis=1)
        ends = self.scale.ends.reshape(1, -1)
        dry, wet = np.split(ends + error @ self._scale_root if error.size else ends, 2, axis=1)
        stay = stay.clip(-_MOST_SDS, _MOST_SDS) * (assumed.leaving_source == "default")
        drier = special.ndtr(dryness) * (assumed.intake_source == "default")
        return CampusDraws(
            self,
            wetness,
            spread,
            factors=np.exp(
                np.minimum(spread[:, None] * departures, _LARGEST_LOG_FACTOR), order="F"
            ),
            dry=np.broadcast_to(dry, departures.shape),
            slopes=np.broadcast_to(wet - dry, departures.shape),
            leaving=np.exp(LEAVING_LOG_SD * stay) * assumed.leaving,
            intake=(1 - drier) * assumed.intake + drier * DRY_INTAKE,
        )


def _covariance_root(scale: Scale) -> Floats:
    """A square root of the covariance of a calibrated scale's ends, as direction × end."""
    study = scale.study
    if study and study.draws is not None:
        errors = (study.draws - scale.ends).reshape(len(study.draws), -1)
        covariance = errors.T @ errors / len(errors)
    elif study and study.covariance is not None:
        covariance = study.covariance
    else:
        return np.empty((0, scale.ends.size))
    variances, directions = np.linalg.eigh(covariance)
    kept = variances > 1e-12 * max(variances.max(), 0)
    return np.asarray((directions[:, kept] * np.sqrt(variances[kept])).T)
