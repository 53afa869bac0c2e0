"""The figures of Fávaro (2024): SIR on a small world of sites."""

from epidash.core.fields import Draft
from epidash.core.sweep_fields import linear, listed, log
from epidash.i18n import fill, tr
from epidash.views.theses.entries import Figure, Panel, Thesis, compared

_SITES: Draft = {"study": "sites", "sites": 1001, "shortcuts": 0.1, "coupling": 1e-4}
_NETWORKS, _ALL_NETWORKS = 3, {"replicates": 100}
_OUTCOMES = ["extinction_day", "advance_rate"]
_SHORTCUTS, _COUPLINGS = listed("shortcuts", 0.1, 0.4, 1), listed("coupling", 1e-4, 1e-2, 0.9)
_BETA = linear("parameters.beta", 0.0019, 0.00381, 5)
_PEOPLE = linear("site_population", 812, 1626, 5)
_GAMMA = linear("parameters.gamma", 0.292, 0.585, 5)
_FIRST_CASES = listed("infected", 1, 100, 300, 500, 700)
_OTHER_LINES = tr("The values of p and D that have a line are our choice.")


def _swept(*vary: Draft, **sweep: object) -> Draft:
    wish = {"vary": list(vary), "plot": _OUTCOMES, **sweep}
    return _SITES | {"replicates": _NETWORKS, "sweep": wish}


def _outcome(number: int, scenario: Draft, label: str = "") -> Panel:
    return Panel(f"sweep-{number}", scenario, label, _ALL_NETWORKS)


def _heat_maps(chart: str) -> list[Panel]:
    return [
        Panel(chart, _SITES | {"shortcuts": p}, fill("p = {p:g}", p=p)) for p in (0, 0.1, 0.4, 1)
    ]


def _against_r0(chart: str) -> list[Panel]:
    axes = {"β": _BETA, "S(0)": _PEOPLE, "γ": _GAMMA}
    swept = {name: _swept(axis, against="r0") for name, axis in axes.items()}
    full = compared({name: each | _ALL_NETWORKS for name, each in swept.items()})
    return [Panel(chart, compared(swept), full=full)]


def _four_panels(axis: Draft) -> list[Panel]:
    by_shortcuts, by_coupling = _swept(axis, _SHORTCUTS), _swept(axis, _COUPLINGS)
    return [
        _outcome(1, by_shortcuts, tr("Extinction, by p")),
        _outcome(1, by_coupling, tr("Extinction, by D")),
        _outcome(2, by_shortcuts, tr("Advance, by p")),
        _outcome(2, by_coupling, tr("Advance, by D")),
    ]


def _two_panels(number: int) -> list[Panel]:
    return [
        _outcome(number, _swept(_FIRST_CASES, _SHORTCUTS), tr("By p")),
        _outcome(number, _swept(_FIRST_CASES, _COUPLINGS), tr("By D")),
    ]


_SOME_SHORTCUTS = (0.1, 0.2, 0.4, 0.7, 1)
_BY_SHORTCUTS = _swept(listed("shortcuts", 0, *_SOME_SHORTCUTS), _COUPLINGS)
_BY_COUPLING = _swept(log("coupling", 1e-4, 0.9, 6), _SHORTCUTS)
_PHASE_PLANE = {
    "study": "population",
    "transmission": "density",
    "parameters": {"beta": 0.002342, "gamma": 0.476},
    "days": 40,
    "sweep": {
        "vary": [listed("initial.S", 50, 100, 150, 250, 300, 400, 499)],
        "tie": [{"field": "initial.I", "formula": "500 - S"}],
        "plot": [],
        "overlay": ["phase_plane"],
    },
}
_ALONE = _SITES | {
    "shortcuts": 1,
    "coupling": 0,
    "place_curves": {"places": [498, 499, 500, 501, 502], "show": ["S", "I"]},
}
_LEFT = _SITES | {
    "sweep": {
        "vary": [listed("parameters.gamma", 0.334, 0.39, 0.492, 0.585)],
        "plot": [],
        "overlay": [{"table": "sites", "x": "site", "y": "final_S"}],
    }
}

THESIS = Thesis(
    "Fávaro",
    2024,
    "Modelo epidemiológico baseado em redes com acoplamento não local",
    differs=tr(
        "The thesis calls the recovery rate α, and counts its sites from 1. Its points are means "
        "over 100 networks with their standard deviation. Ours are over three, or 100 at full "
        "size, with their standard error."
    ),
    figures=(
        Figure(
            "2",
            tr("The phase plane from several starts"),
            tr("The infected first rise only where more than γ/β = 203 people are susceptible."),
            [Panel("overlay-1", _PHASE_PLANE)],
            tr("Colours tell the starts apart, where the thesis has red for an epidemic."),
        ),
        Figure(
            "14",
            tr("The susceptible, by site and day"),
            tr("A slow wedge on the bare ring breaks into many as shortcuts are added."),
            _heat_maps("susceptible"),
        ),
        Figure(
            "15",
            tr("The infected, by site and day"),
            tr("Each shortcut starts a new pair of fronts."),
            _heat_maps("infected"),
        ),
        Figure(
            "16",
            tr("Chosen sites, with no travel"),
            tr("Only the first site has an outbreak. Its neighbours' curves stay flat."),
            [
                Panel("each-place-1", _ALONE, tr("Susceptible")),
                Panel("each-place-2", _ALONE, tr("Infected")),
            ],
        ),
        Figure(
            "17",
            tr("Extinction against shortcuts"),
            tr("The first shortcuts shorten the outbreak most."),
            [
                _outcome(1, _BY_SHORTCUTS, "p ≥ 0"),
                _outcome(1, _swept(listed("shortcuts", *_SOME_SHORTCUTS), _COUPLINGS), "p > 0"),
            ],
            _OTHER_LINES,
        ),
        Figure(
            "18",
            tr("The rate of advance against shortcuts"),
            tr("It rises with every shortcut."),
            [_outcome(2, _BY_SHORTCUTS)],
            _OTHER_LINES,
        ),
        Figure(
            "19",
            tr("Extinction against travel"),
            tr("More travel ends the outbreak sooner."),
            [_outcome(1, _BY_COUPLING)],
            _OTHER_LINES,
        ),
        Figure(
            "20",
            tr("The rate of advance against travel"),
            tr("It rises with travel, and most steeply at the highest rates."),
            [_outcome(2, _BY_COUPLING)],
            _OTHER_LINES,
        ),
        Figure(
            "21",
            tr("Extinction against R₀, by three routes"),
            tr("Raising R₀ through β or the susceptible shortens it far more than through γ."),
            _against_r0("sweeps"),
        ),
        Figure(
            "22",
            tr("Who is left susceptible in each site"),
            tr("Faster recovery spares more people, about equally in every site."),
            [Panel("overlay-1", _LEFT)],
            tr("The thesis's four panels are four lines of one chart."),
        ),
        Figure(
            "23",
            tr("The rate of advance against R₀, by three routes"),
            tr("Again γ matters least."),
            _against_r0("sweeps-2"),
        ),
        Figure(
            "24",
            tr("Both outcomes against the infection rate"),
            tr("A higher β speeds the outbreak on every network."),
            _four_panels(_BETA),
            _OTHER_LINES,
        ),
        Figure(
            "25",
            tr("Both outcomes against the size of a site"),
            tr("More susceptible people act as a higher β does."),
            _four_panels(_PEOPLE),
            _OTHER_LINES,
        ),
        Figure(
            "26",
            tr("Both outcomes against the recovery rate"),
            tr("The lines are nearly flat: shortcuts and travel matter far more."),
            _four_panels(_GAMMA),
            _OTHER_LINES,
        ),
        Figure(
            "27",
            tr("Extinction against the first cases"),
            tr("Hundreds of first cases save only a few days."),
            _two_panels(1),
            _OTHER_LINES,
        ),
        Figure(
            "28",
            tr("The rate of advance against the first cases"),
            tr("With little travel it barely depends on them."),
            _two_panels(2),
            _OTHER_LINES,
        ),
    ),
)
