"""The figures of Karvat (2025): solvers of SIR, and moving agents."""

from collections.abc import Mapping

from epidash.core.fields import Draft
from epidash.i18n import tr
from epidash.views.theses.entries import PLAYER, Figure, Panel, Thesis

_METHODS = {"euler": "Euler", "rk2": "RK2", "rk4": "RK4", "rkf45": "RKF45"}
_START = {"S": 900, "I": 100}
_OTHER_LUCK = tr("The thesis's seed draws other numbers here, so this is another run.")


def _solved(beta: float, gamma: float, initial: Draft = _START, **fields: object) -> Draft:
    rates = {"beta": beta, "gamma": gamma}
    usual = {"study": "population", "parameters": rates, "initial": initial, "days": 500}
    return usual | {"method": "rkf45", **fields}


def _by_method(steps: Mapping[str, float]) -> list[Panel]:
    return [
        Panel("curves", _solved(0.05, 0.01, method=name, step=steps[name], days=1000), label)
        for name, label in _METHODS.items()
    ]


def _agents(beta: float, gamma: float, seed: int, **fields: object) -> Draft:
    usual = {"study": "agents", "beta": beta, "gamma": gamma, "radius": 0.02, "initial": _START}
    return usual | {"days": 500, "replicates": 1, "seed": seed, **fields}


def _curves(scenario: Draft) -> list[Panel]:
    return [Panel("curves", scenario)]


def _moments(scenario: Draft, *days: int) -> list[Panel]:
    return [Panel(PLAYER, scenario, tr("Day {day}", day=x), player={"time": x}) for x in days]


_GROWING = _agents(0.05, 0.01, 1733548944)
_FADING = _agents(0.01, 0.05, 1733552184)
_LEVEL = _agents(0.05, 0.05, 1733557251, radius=0.015)
_IMMUNE = _agents(0.05, 0.01, 1733558687, initial={"S": 100, "I": 100, "R": 800})
_FEW = {"S": 9, "I": 1}

THESIS = Thesis(
    "Karvat",
    2025,
    "Estudo do modelo SIR por meio de soluções numéricas",
    differs=tr(
        "The thesis's program wraps the agents' distances wrongly, and its random numbers are not "
        "ours, so its runs of agents agree with ours only in kind."
    ),
    figures=(
        Figure(
            "4.1",
            tr("Four solvers, with a step of 0.1 day"),
            tr("With so short a step, all four draw the same curves."),
            _by_method(dict.fromkeys(_METHODS, 0.1)),
        ),
        Figure(
            "4.2",
            tr("Four solvers, with a step of 5 days"),
            tr("Only Euler's method strays from the accurate solution."),
            _by_method(dict.fromkeys(_METHODS, 5)),
            tr(
                "The thesis's Euler run loses 78 people. Every one of these methods keeps them all."
            ),
        ),
        Figure(
            "4.3",
            tr("Each solver with a step that suits it"),
            tr("Euler's method needs fifty times the steps of the others for the same curves."),
            _by_method({"euler": 0.1, "rk2": 5, "rk4": 5, "rkf45": 0.1}),
        ),
        Figure(
            "4.4",
            tr("The equations with R₀ = 5"),
            tr("Half of the people are infected at once, and nearly all in the end."),
            _curves(_solved(0.05, 0.01)),
        ),
        Figure(
            "4.5",
            tr("The same from one case"),
            tr("The curves keep their shape, and come over a hundred days later."),
            _curves(_solved(0.05, 0.01, {"S": 999, "I": 1})),
        ),
        Figure(
            "4.6",
            tr("The equations with R₀ = 0.2"),
            tr("The first hundred cases infect only about twenty more."),
            _curves(_solved(0.01, 0.05)),
        ),
        Figure(
            "4.7",
            tr("The equations with R₀ = 1"),
            tr("The infected only fall, and yet a third of the susceptible catch it."),
            _curves(_solved(0.05, 0.05)),
        ),
        Figure(
            "4.8",
            tr("The equations with 80% immune"),
            tr("Although R₀ is 5, the infected never rise."),
            _curves(_solved(0.05, 0.01, {"S": 50, "I": 50, "R": 400})),
        ),
        Figure(
            "4.9",
            tr("Agents with R₀ = 5"),
            tr("The curves are rough, and the peak is lower than that of the equations."),
            _curves(_GROWING),
            tr("The thesis's run peaks near 600 infected, and ours near 320."),
        ),
        Figure(
            "4.10",
            tr("Where those agents are"),
            tr("The infection spreads in patches, until most have recovered."),
            _moments(_GROWING, 0, 75, 300, 500),
        ),
        Figure(
            "4.11",
            tr("The same agents with another seed"),
            tr("The details change, and the shape does not."),
            _curves(_GROWING | {"seed": 1737467578}),
        ),
        Figure(
            "4.12",
            tr("Agents with R₀ = 0.2"),
            tr("A few are infected before it fades."),
            _curves(_FADING),
        ),
        Figure(
            "4.13",
            tr("Where those agents are"),
            tr("The first cases recover, and leave most agents untouched."),
            _moments(_FADING, 0, 20, 150, 500),
        ),
        Figure(
            "4.14",
            tr("Agents with β = γ"),
            tr("Each agent has 1.26 others within reach, so R₀ is in fact 1.26."),
            _curves(_agents(0.05, 0.05, 1733555424)),
            tr("The thesis's run peaks at 211 infected. Ours never passes 102."),
        ),
        Figure(
            "4.15",
            tr("The same with a shorter reach"),
            tr("At a reach of 0.015, R₀ is below 1 and the infected fall."),
            _curves(_LEVEL),
        ),
        Figure(
            "4.16",
            tr("Where those agents are"),
            tr("Small patches form around the first cases, and die out."),
            _moments(_LEVEL, 0, 40, 200, 500),
        ),
        Figure(
            "4.17",
            tr("Agents with 80% immune"),
            tr("Some of the susceptible are infected, but there is no outbreak."),
            _curves(_IMMUNE),
        ),
        Figure(
            "4.18",
            tr("Where those agents are"),
            tr("The immune stand between the infected and the susceptible."),
            _moments(_IMMUNE, 0, 150, 500),
        ),
        Figure(
            "4.19",
            tr("Ten agents"),
            tr("So few agents almost never meet. The one case stays infected, and infects nobody."),
            _curves(_agents(0.05, 0.01, 1, initial=_FEW, days=100)),
            _OTHER_LUCK,
        ),
        Figure(
            "4.20",
            tr("Ten agents with another seed"),
            tr("This time the one case recovers, again with nobody infected."),
            _curves(_agents(0.05, 0.01, 3, initial=_FEW, days=100)),
            _OTHER_LUCK,
        ),
        Figure(
            "4.21",
            tr("The equations for ten people"),
            tr("The equations give the same outbreak at any size, which the agents do not."),
            _curves(_solved(0.05, 0.01, _FEW)),
            tr("The caption says R₀ = 0.2. We follow the text, where it is 5."),
        ),
    ),
)
