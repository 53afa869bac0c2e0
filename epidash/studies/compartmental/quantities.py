"""The fields behind the built-in models' parameters and compartments."""

from functools import cache, lru_cache
from typing import Annotated, Any

from pydantic import AfterValidator, Field, create_model
from pydantic.fields import FieldInfo

from epidash.core.fields import Fields, control
from epidash.i18n import declared, fill, tr
from epidash.sim.compartments.builtin import hospital

FASTEST_RATE = 100.0
"""Per day. A faster process is over within a quarter of an hour."""
MOST_PEOPLE = 1e12
NOISE = 1e-8
"""People. The solvers cannot tell fewer from none."""


def zero_or_at_least(smallest: float) -> AfterValidator:
    """Refuse a value so small that a solver would take it for zero."""

    def check(value: float) -> float:
        if 0 < value < smallest:
            raise ValueError(tr("Must be 0, or at least {smallest:g}.", smallest=smallest))
        return value

    return AfterValidator(check)


People = Annotated[float, Field(ge=0), zero_or_at_least(100 * NOISE)]


def _quantity(default: float, most: float, title: str, help: str, **looks: Any) -> Any:
    extra = control(**{"unit": tr("per day"), "log": True, **looks})
    return Field(default, ge=0, le=most, title=title, description=help, json_schema_extra=extra)


def _rate(default: float, symbol: str, title: str, help: str, **looks: Any) -> Any:
    return _quantity(default, FASTEST_RATE, title, help, symbol=symbol, **looks)


def _chance(default: float, symbol: str, title: str, help: str) -> Any:
    looks = {"unit": tr("per bite"), "slider": (0, 1), "log": False, "advanced": True}
    return _quantity(default, 1, title, help, symbol=symbol, **looks)


def _share(default: float, symbol: str, title: str, help: str) -> Any:
    return _quantity(default, 1, title, help, symbol=symbol, unit=tr("share"), slider=(1e-3, 1))


def _stay(default: float, title: str) -> Any:
    looks = control(unit="days", slider=(1, 30), advanced=True)
    limits: Any = {"ge": 1 / FASTEST_RATE, "le": 1e4}
    return Field(default, title=title, description="On average.", json_schema_extra=looks, **limits)


def _count(symbol: str, title: str, help: str, **looks: Any) -> Any:
    looks = {"unit": "people", "slider": (100, 10**7), **looks}
    return _quantity(0, MOST_PEOPLE, title, help, symbol=symbol, **looks)


def kappa_field() -> Any:
    help = tr("How fast the infection passes along the group's contacts.")
    return _rate(6e-4, "κ", tr("Contact rate"), help, slider=(1e-5, 0.01))


def q_field() -> Any:
    help = tr("At 1 everyone mixes. Below it, each has 1 + 1/(1 − q) close contacts.")
    looks = control(symbol="q", slider=(0.05, 1))
    return Field(
        0.6, ge=0.01, le=1, title="Fractal index", description=help, json_schema_extra=looks
    )


@lru_cache(maxsize=256)
def own_fields(names: tuple[str, ...], transmission: str, is_fractal: bool) -> type[Fields]:
    """The fields of a built model's `parameters`, which have no defaults.

    One that is named as in a built-in model has that one's label, unit and slider.
    """
    known = _known_rates(transmission, 3e-5 if transmission == "density" else 0.3, 0.1)
    fields: dict[str, Any] = {}
    for name in names:
        title, help, looks = name, None, control(slider=(1e-3, 100), log=True)
        if (usual := known.get(name)) and (is_fractal or name not in ("kappa", "q", "removal")):
            title, help, looks = usual.title, usual.description, usual.json_schema_extra
        field = Field(ge=0, le=MOST_PEOPLE, title=title, description=help, json_schema_extra=looks)
        fields[name] = (float, field)
    return create_model("Rates", __base__=Fields, **fields)


@cache
def rate_fields(
    names: tuple[str, ...], transmission: str, beta: float, gamma: float
) -> type[Fields]:
    """The fields of a model's `parameters`, with these defaults for β and γ."""
    known = _known_rates(transmission, beta, gamma)
    fields: dict[str, Any] = {name: (float, known[name]) for name in names}
    return create_model("Rates", __base__=Fields, **fields)


def _known_rates(transmission: str, beta: float, gamma: float) -> dict[str, Any]:
    if transmission == "density":
        help = tr("How fast one infected person infects any one other.")
        looks = {"unit": tr("per person per day"), "slider": (beta / 30, beta * 30)}
    else:
        help = tr("People infected each day by one case, while everyone is susceptible.")
        looks = {"slider": (0.01, 3)}
    return {
        "beta": _rate(beta, "β", tr("Infection rate"), help, **looks),
        "gamma": _rate(
            gamma,
            "γ",
            tr("Recovery rate"),
            tr("A case is infectious for 1/γ days on average."),
            slider=(0.01, 1),
        ),
        "sigma": _rate(
            0.2,
            "σ",
            tr("Onset rate"),
            tr("The exposed turn infectious after 1/σ days on average."),
            slider=(0.01, 2),
        ),
        "waning": _rate(
            0.02,
            "α",
            tr("Waning rate"),
            tr("Immunity lasts 1/α days on average."),
            slider=(0.001, 1),
        ),
        "hospitalised": _share(
            0.03, "h", tr("Need a ward"), tr("Of those who stop being infectious.")
        ),
        "critical": _share(0.3, "c", tr("Need intensive care"), tr("Of those on a ward.")),
        "fatal": _share(0.5, "f", tr("Die"), tr("Of those in intensive care.")),
        "ward_days": _stay(8, tr("Stay on a ward")),
        "icu_days": _stay(10, tr("Stay in intensive care")),
        "kappa": kappa_field(),
        "q": q_field(),
        "removal": _rate(
            0.2,
            "κ*",
            tr("Removal rate"),
            tr("How fast the infected are removed."),
            slider=(0.01, 2),
        ),
        "bite_rate": _rate(
            0.5, "b", tr("Bite rate"), tr("Bites by each mosquito."), slider=(0.05, 2)
        ),
        "recruitment": _quantity(
            2500,
            MOST_PEOPLE,
            tr("New mosquitoes"),
            tr("Adults that emerge each day."),
            symbol="A",
            slider=(100, 10**5),
        ),
        "beta_host": _chance(
            0.75, "βh", tr("Chance to a person"), tr("That an infected mosquito passes it on.")
        ),
        "beta_vector": _chance(
            1, "βv", tr("Chance to a mosquito"), tr("That an infected person passes it on.")
        ),
        "vector_mortality": _rate(
            0.25,
            "μv",
            tr("Mosquito death rate"),
            tr("A mosquito lives for 1/μv days."),
            slider=(0.01, 1),
            advanced=True,
        ),
        "host_mortality": _rate(
            4.57e-5,
            "μh",
            tr("Human death rate"),
            tr("Births make up for the deaths."),
            slider=(1e-5, 0.01),
            advanced=True,
        ),
        "other_hosts": _count(
            "m",
            tr("Other hosts"),
            tr("Take bites, but are never infected."),
            unit=tr("animals"),
            advanced=True,
        ),
    }


@lru_cache(maxsize=256)
def start_fields(compartments: tuple[str, ...], many: int = 10**7) -> type[Fields]:
    """The fields of `initial`. A compartment that a scenario leaves out starts empty."""
    few, mosquitoes = {"slider": (1, 10**4)}, {"unit": "mosquitoes", "advanced": True}
    known = {
        "S": _count(
            "S", tr("Susceptible"), tr("Can catch the disease on day 0."), slider=(100, many)
        ),
        "E": _count(
            "E", tr("Exposed"), tr("Are infected on day 0, but not yet infectious."), **few
        ),
        "I": _count("I", tr("First infected"), tr("Are infectious on day 0."), **few),
        "R": _count(
            "R", tr("Immune"), tr("Are immune on day 0, such as by a vaccine."), slider=(100, many)
        ),
        "H": _count("H", tr("On a ward"), tr("On day 0."), **few, advanced=True),
        "C": _count("C", tr("In intensive care"), tr("On day 0."), **few, advanced=True),
        "D": _count("D", tr("Dead"), tr("By day 0."), **few, advanced=True),
        "SV": _count("SV", tr("Healthy mosquitoes"), tr("On day 0."), **mosquitoes),
        "IV": _count("IV", tr("Infected mosquitoes"), tr("On day 0."), **few, **mosquitoes),
    }
    if compartments != hospital("frequency").compartments:
        known = {name: field for name, field in known.items() if name not in ("H", "C", "D")}
    count = Annotated[float, zero_or_at_least(1e-12)]
    fields: dict[str, Any] = {
        name: (count, known.get(name) or _count("", name, tr("On day 0."), slider=(1, 10**7)))
        for name in compartments
    }
    return create_model("Start", __base__=Fields, **fields)


def label_of(field: FieldInfo) -> str:
    looks = field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}
    return fill(
        "{title} {symbol}", title=declared(field.title or ""), symbol=looks.get("symbol", "")
    ).strip()


def largest_of(field: FieldInfo) -> float:
    return float(next(rule.le for rule in field.metadata if hasattr(rule, "le")))
