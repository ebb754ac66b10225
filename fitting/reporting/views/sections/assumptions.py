"""What a campus's results assume, and the account of the method that closes a report."""

from collections.abc import Sequence

from fitting.campus.model.assumptions import Assumptions
from fitting.campus.model.scale import Scale
from fitting.campus.wetness.own_rates import OwnFit
from fitting.campus.wetness.priors import DEFAULT_SPREAD
from fitting.errors import listed
from fitting.reporting.document import Facts, Section
from fitting.reporting.views.sections.disclosure import Disclosure
from fitting.reporting.views.text import percent, sentences

NO_OWN_RATES = (
    "Own rates were not computed, so these intervals take each campus to have exactly the scale's "
    "rates, and are too narrow. Add `own_rates=True`, which takes about a second a campus."
)
CREDIT = (
    "Ackleh, Fitzpatrick, Scribner, Simonsen and Thibodeaux (2009), “Ecosystem modeling of college "
    "drinking: parameter estimation and comparing models to data”, Mathematical and Computer "
    "Modelling 50, 481–497."
)
_SOURCES = {"option": "as given", "table": "from the table", "default": "assumed"}


def scale_name(scale: Scale) -> str:
    return f"the scale of {scale.name}" if scale.sha256 else f"the {scale.name} scale"


def leaving(assumed: Assumptions, own_rates: bool = False) -> str:
    rates, source = assumed.leaving, assumed.leaving_source
    shown = ", ".join(f"{rate:g}" for rate in (rates[:1] if len(set(rates)) == 1 else rates))
    allowed = ", allowing for 0.15 to 0.41" if own_rates and source == "default" else ""
    return f"{shown} a year ({_SOURCES[source]}{allowed})"


def shares(values: Sequence[float]) -> str:
    return ", ".join(map(percent, values))


def intake(assumed: Assumptions, disclosure: Disclosure | None, own_rates: bool = False) -> str:
    """There is no `disclosure` where there is no survey."""
    source = _SOURCES[assumed.intake_source]
    if assumed.intake_source == "default":
        source += " to be like the students surveyed" if disclosure else ""
        source += ", allowing for drier" if own_rates else ""
        if disclosure and disclosure.withheld:
            return source.capitalize()
    elif assumed.intake_source == "table" and disclosure and disclosure.hides_intake:
        return "Like the new students surveyed, whose shares are hidden because some are very few"
    return f"{shares(assumed.intake)}, from abstainer to binge ({source})"


def cautious_scope(assumed: Assumptions) -> str:
    """What the cautious interval allows for."""
    sources = {
        "how long students stay": assumed.leaving_source,
        "how new students drink": assumed.intake_source,
    }
    guessed = [what for what, source in sources.items() if source == "default"]
    if not guessed:
        return "The cautious interval is the same, since leaving and intake were both supplied."
    return f"The cautious interval also allows for doubt about {listed(guessed)}."


def assumptions_section(
    assumed: Assumptions,
    scale: Scale,
    disclosure: Disclosure | None,
    own_rates: bool,
    own: OwnFit | None = None,
) -> Section:
    stay = "This covers dropout and graduation; 0.25 is a four-year stay."
    rates = f"{len(scale.rates)} rates" + (", with its edited model" if scale.model_text else "")
    origin = (
        f"The paper's {'final' if scale.name == 'published' else scale.name} ranges for {rates}."
    )
    if scale.sha256:
        origin = (
            f"The ranges in {scale.name} for {rates}. Wetness on this scale is not comparable with "
            "wetness on another."
        )
    facts = [
        ("Leaving", f"{leaving(assumed, own_rates)}. {stay}"),
        ("New students", f"{intake(assumed, disclosure, own_rates)}."),
        ("Scale", sentences(origin, _spread_prior(scale, own))),
    ]
    return Section("Assumptions", [Facts(facts)])


def _spread_prior(scale: Scale, own: OwnFit | None) -> str:
    if own is None:
        return ""
    usual = (
        f"Campuses' rates are taken to depart from the scale by about {own.spread_prior.median:.0%}"
    )
    if scale.study is None:
        return f"{usual}."
    if own.spread_prior != DEFAULT_SPREAD:
        return f"{usual}, as in the scale's study."
    return f"{usual}. This calibration file has no figure of its own: calibrate again for one."


def method_section(scale: Scale, own_rates: bool, about_the_job: str) -> Section:
    model = (
        "The model follows five groups of students, who change group through individual risk, "
        "social contact and perceived norms. Students leave all year round, and each autumn new "
        "ones fill their places. The scale turns a wetness into the rates at which students "
        "change group, each between a dry and a wet extreme."
    )
    own = (
        "A real campus departs from that scale, so each of its rates may differ by a factor of its "
        "own, and its years may differ by more than sampling. Thousands of plausible versions of "
        "the campus are drawn. Each estimate is their median, and each interval holds the stated "
        "share of them."
    )
    credit = (
        f"The model, its scale and the published campuses are from {CREDIT} Those campuses were "
        "surveyed in the United States from 2000 to 2004."
    )
    credit = f"The model is from {CREDIT}" if scale.sha256 else credit
    return Section("Method", [model, own * own_rates, about_the_job, credit], only="report")


def figure_subtitle(own_rates: bool, *notes: str) -> str:
    shared = "On the shared scale, without the campus's own rates." if not own_rates else ""
    return "\n".join(filter(None, (*notes, shared)))
