"""The figures of Policarpo (2023): fractal models, their fits, and clusters of cases."""

from epidash.core.fields import Draft
from epidash.core.sweep_fields import linear, listed
from epidash.i18n import join, tr
from epidash.views.theses.entries import PLAYER, Figure, Panel, Thesis, compared

_TIE = [{"field": "parameters.kappa", "formula": "0.017 * S^-0.833"}]
_FSIR: Draft = {
    "study": "population",
    "model": "fsir",
    "parameters": {"kappa": 6.5e-5, "removal": 0.05, "q": 0.75},
    "initial": {"S": 800, "I": 1},
    "days": 2200,
}
_SIZES = linear("initial.S", 500, 10_000, 10)
_CHOLERA: Draft = {"study": "fit", "data": {"source": "cholera-england"}, "start": "1849-05-01"}
_COVID: Draft = {
    "study": "fit",
    "data": {"source": "covid-brazil", "where": {"state": ["Espírito Santo"]}},
}
_FIRST_WAVE = _COVID | {"end": "2020-09-27"}
_GROUPS_BY_BIN = {30: 1, 15: 2, 7: 3, 4: 5}
_OWN_Q: Draft = {"tie_kappa": True, "shared_q": False}
_ON_CHOLERA = tr("The series is England's cholera of 1849.")
_ON_COVID = tr("The series is Espírito Santo's COVID-19 of 2020.")

_UNFINISHED = tr(
    "The series is Espírito Santo's COVID-19 of 2020. It ends before the second wave does, so "
    "that wave's groups are poorly determined."
)


def _one_group(size: int) -> Panel:
    rates = {"kappa": 0.15 / size, "q": 0.75}
    scenario = {"study": "population", "model": "fsi", "parameters": rates, "initial": {"S": size}}
    days = 3000 if size > 10_000 else 600
    return Panel("incidence", scenario | {"days": days}, tr("{size:,} people", size=size))


def _swept(axis: Draft, **sweep: object) -> Draft:
    return _FSIR | {"sweep": {"vary": [axis], "tie": _TIE, "plot": ["duration"], **sweep}}


def _groups(series: Draft, width: int, count: int, **fields: object) -> Draft:
    return series | {"model": "fsi", "summed": True, "bin": width, "groups": count, **fields}


def _bins(scenario: Draft) -> Panel:
    return Panel("fitted", scenario, tr("Bins of {days} days", days=scenario["bin"]))


def _by_bin(series: Draft, **fields: object) -> list[Draft]:
    return [_groups(series, width, count, **fields) for width, count in _GROUPS_BY_BIN.items()]


def _fsir(free: list[str], count: int = 1, **held: float) -> Draft:
    fields = {"model": "fsir", "free": free, "parameters": held}
    return _groups(_FIRST_WAVE, 7, count) | fields


_FIXED_Q = _by_bin(_CHOLERA, parameters={"q": 0.13}, free=["kappa", "background"])
_BOTH_WAVES = _groups(_COVID, 7, 4, **_OWN_Q)
_THREE = _fsir(["kappa", "q"], 3, removal=0.2) | {"shared_q": False}
_CLASSIC = _fsir(["kappa"], removal=0.2, q=1)
_FIXED_SIZE = {"constraints": [{"parameter": "size", "equals": "500000"}]}

THESIS = Thesis(
    "Policarpo",
    2023,
    "Dinâmica livre de escala da COVID-19",
    differs=tr(
        "The thesis's cases, from São Caetano do Sul, are not public. Its methods are shown on "
        "other series, so our estimates are not its own. Our fits take negative binomial noise, "
        "which suits those series better than its χ²."
    ),
    figures=(
        Figure(
            "8",
            tr("Fractal SI in a large and a small group"),
            tr("New cases rise fast and fall slowly, unlike those of SI."),
            [_one_group(250_000), _one_group(2500)],
            tr("The thesis does not give its κ and q. The susceptible are in the first chart."),
        ),
        Figure(
            "9",
            tr("Incidence in ten groups, with κ tied to their size"),
            tr("Larger groups peak higher. The smallest has R₀ below 1."),
            [Panel("overlay-1", _swept(_SIZES, overlay=["incidence"]))],
        ),
        Figure(
            "10",
            tr("How long a group's outbreak lasts"),
            tr("It lasts longer in a larger group, and less as q nears 1."),
            [
                Panel("sweep-1", _swept(_SIZES | {"scale": "log"}), tr("Against size")),
                Panel(
                    "sweep-1",
                    _swept(listed("parameters.q", 0.55, 0.6, 0.7, 0.8, 0.9, 1)),
                    tr("Against q"),
                ),
            ],
            tr(
                "We end an outbreak when under half a person is infected. The thesis does not say "
                "how it does, and we do not find its exponent of 0.21."
            ),
        ),
        Figure(
            "11",
            tr("Cases against population"),
            tr("The slope is the scaling exponent, which the thesis finds near 1.15."),
            [Panel("law", {"study": "scaling"})],
            tr("These are London's cholera deaths by district. Bring a table for other places."),
        ),
        Figure(
            "12",
            tr("Fractal groups at four widths of bin"),
            tr("Narrower bins call for more groups. The dashed level line is the background."),
            list(map(_bins, _FIXED_Q)),
            _ON_CHOLERA,
        ),
        Figure(
            "13",
            tr("Duration and κ against a group's size"),
            tr("Each is fitted as a power of the size."),
            [
                Panel("duration-law", _FIXED_Q[-1], tr("Duration")),
                Panel("kappa-law", _FIXED_Q[-1], "κ"),
            ],
            _ON_CHOLERA,
        ),
        Figure(
            "14",
            tr("The same fits with κ tied to size"),
            tr("Each group now has its own q, and no κ of its own."),
            list(map(_bins, _by_bin(_FIRST_WAVE, **_OWN_Q))),
            _ON_COVID,
        ),
        Figure(
            "15",
            tr("The second wave alone"),
            tr("Two groups follow the wave of the year's last months."),
            [_bins(_groups(_COVID, x, 2, start="2020-10-01", **_OWN_Q)) for x in (4, 7)],
            _UNFINISHED,
        ),
        Figure(
            "16",
            tr("Both waves"),
            tr("Each wave has groups of its own."),
            [Panel("fitted", _BOTH_WAVES)],
            _UNFINISHED,
        ),
        Figure(
            "17",
            tr("Each group's q, by wave"),
            tr("The thesis reads a higher mean q as more contact between people."),
            [Panel("waves", _BOTH_WAVES)],
            join(" ", (_UNFINISHED, tr("The thesis's index of isolation is not public."))),
        ),
        Figure(
            "18",
            tr("Distances between cases, and their density"),
            tr("Most cases are very near an earlier one, in a few dense clusters."),
            [
                Panel("distances", {"study": "clusters"}, tr("Distances")),
                Panel(
                    PLAYER,
                    {"study": "clusters"},
                    tr("Density"),
                    player={"layer": "density", "time": 1000},
                ),
            ],
            tr("The cases are simulated."),
        ),
        Figure(
            "19",
            tr("One group, without and with removal"),
            tr("Compare the two fits' AIC to see whether removal is worth its parameter."),
            [
                Panel("fitted", _groups(_FIRST_WAVE, 7, 1), "κ* = 0"),
                Panel(
                    "fitted", _fsir(["kappa", "removal", "q", "background"]), tr("All estimated")
                ),
            ],
            _ON_COVID,
        ),
        Figure(
            "20",
            tr("One group, with its size or q held"),
            tr("Held at a large size, the group needs removal to end its outbreak."),
            [
                Panel(
                    "fitted",
                    _fsir(["kappa", "removal", "q", "background"]) | _FIXED_SIZE,
                    tr("Size held"),
                ),
                Panel("fitted", _fsir(["kappa", "removal", "background"], q=1), "q = 1"),
            ],
            tr("The series is a whole state's, so we hold the size at 500,000 and not 50,000."),
        ),
        Figure(
            "21",
            tr("Three fractal groups against SIR"),
            tr("With κ* held at 0.2, the three groups follow the series more closely."),
            [
                Panel("fits", compared({"FSIR × 3": _THREE, "q = 1": _CLASSIC}), tr("Both curves")),
                Panel("fitted", _THREE, tr("The three groups")),
                Panel("rivals", _THREE | {"compare_models": True}, tr("Other models")),
            ],
            _ON_COVID,
        ),
    ),
)
