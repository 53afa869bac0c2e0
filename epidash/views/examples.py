"""The gallery's examples. Each opens as an ordinary scenario."""

from typing import NamedTuple

from epidash.core.fields import Draft
from epidash.i18n import tr


class Example(NamedTuple):
    """`picture` names the chart, or `player`, that `tools/pictures.py` photographs."""

    name: str
    question: str
    look_for: str
    picture: str
    scenario: Draft
    source: str = ""


def _sweep(field: str, plot: list[str], **axis: object) -> Draft:
    return {"vary": [{"field": field, **axis}], "plot": plot}


def _lockdown(start: int, end: int | None) -> list[Draft]:
    return [{"parameter": "beta", "factor": 0.25, "start": start, "end": end}]


def _city(r0: float, **fields: object) -> Draft:
    """A million people, and an illness as severe as COVID-19 was in 2020."""
    return {
        "study": "population",
        "model": "hospital",
        "parameters": {"beta": r0 * 0.25, "gamma": 0.25, "sigma": 0.25},
        "initial": {"S": 999_900, "I": 100},
        "ages": {"country": "BRA", "bands": [0, 20, 40, 60, 75], "severity": "covid"},
        "days": 250,
        **fields,
    }


SECTIONS = {
    tr("One population"): (
        Example(
            "overshoot",
            tr("Does it stop at herd immunity?"),
            tr(
                "Infections peak as the susceptible cross the dotted line, with two thirds immune. "
                "Those who are ill by then carry it on to 94% of the town."
            ),
            "curves",
            {"study": "population"},
        ),
        Example(
            "lockdown",
            tr("How late is too late for a lockdown?"),
            tr(
                "Each point is the same lockdown, begun on another day. At first the peak doubles "
                "with every three or four days of delay, and after day 38 it is too late to lower "
                "it."
            ),
            "sweep-1",
            {
                "study": "population",
                "days": 300,
                "interventions": _lockdown(20, None),
                "sweep": _sweep(
                    "interventions.0.start",
                    ["peak_infected", "final_size"],
                    start=0,
                    stop=50,
                    points=26,
                ),
            },
        ),
        Example(
            "second-wave",
            tr("What happens when a lockdown ends?"),
            tr(
                "Two months of lockdown turn the curve down, and leave most people susceptible. A "
                "second wave then infects nearly as many as no lockdown would have."
            ),
            "incidence",
            {"study": "population", "days": 250, "interventions": _lockdown(24, 84)},
        ),
        Example(
            "solvers",
            tr("Does the solver change the answer?"),
            tr(
                "Euler's method, with steps of four days, puts the peak ten days late. Halving a "
                "short step halves its error, and cuts that of RK4 sixteen times."
            ),
            "curves",
            {"study": "population", "method": "euler", "step": 4, "compare_methods": True},
            "Karvat (2025)",
        ),
    ),
    tr("Planning"): (
        Example(
            "vaccine-order",
            tr("Who should get the vaccine first?"),
            tr(
                "With the oldest first, in a city with Brazil's ages, about 460 die. Start with "
                "the youngest, who meet the most people, and these early doses save over half of "
                "those."
            ),
            "deaths-by-age",
            _city(
                2,
                vaccination={"doses_per_day": 5000, "order": "oldest_first"},
            ),
        ),
        Example(
            "intensive-care",
            tr("Will intensive care overflow?"),
            tr(
                "Left alone, the outbreak needs over three times the 250 beds. Add a lockdown, "
                "drag its ends on the chart, and watch the days over capacity."
            ),
            "capacity-1",
            _city(2.5, capacity={"C": 250}),
        ),
        Example(
            "triggers",
            tr("Can lockdowns that switch on and off hold the line?"),
            tr(
                "Contacts are cut by 75% whenever 40 people are in intensive care, until 20 are "
                "left. The 100 beds hold, at the cost of a lockdown on one day in three."
            ),
            "capacity-1",
            _city(
                2,
                days=500,
                capacity={"C": 100},
                interventions=[
                    {"factor": 0.25, "when": {"compartment": "C", "above": 40, "below": 20}}
                ],
            ),
        ),
        Example(
            "health-regions",
            tr("Where does intensive care run out first?"),
            tr(
                "An illness like COVID-19 starts in Fortaleza, and commuters carry it across "
                "Ceará. Every health region runs out of beds, so search for your own town and try "
                "a lockdown."
            ),
            "player",
            {
                "study": "mobility",
                "region": {"brazil": "CE"},
                "model": "hospital",
                "parameters": {"beta": 0.6, "gamma": 0.25, "sigma": 0.25},
                "ages": {"severity": "covid"},
                "days": 200,
            },
        ),
    ),
    tr("Across places"): (
        Example(
            "small-world",
            tr("How few shortcuts make a world small?"),
            tr(
                "One shortcut for every fifty towns cuts the mean path to under a quarter. The "
                "last chart shows that the towns are still as clustered as before."
            ),
            "player",
            {"study": "sites", "shortcuts": 0.02, "structure": True},
            "Fávaro (2024)",
        ),
        Example(
            "shortcuts",
            tr("How much sooner is it over, with shortcuts?"),
            tr(
                "On a bare ring the outbreak takes nearly three years. The first five "
                "shortcuts halve that, and later ones matter less and less."
            ),
            "sweep-1",
            {
                "study": "sites",
                "replicates": 3,
                "sweep": _sweep(
                    "shortcuts",
                    ["extinction_day", "advance_rate"],
                    values=[0, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.4],
                ),
            },
            "Fávaro (2024)",
        ),
        Example(
            "changing-trips",
            tr("Can trips change daily, and nobody be lost?"),
            tr(
                "Trips between Belo Horizonte's bordering towns are drawn anew each day, and "
                "balanced. The infection crosses the map, while every town keeps its population."
            ),
            "player",
            {"study": "mobility", "flows": "neighbours", "infected": {"Itaguara": 10}},
            "Costa (2025)",
        ),
        Example(
            "travel-ban",
            tr("Does a travel ban stop it, or only delay it?"),
            tr(
                "Modelled trips to and from Hubei fall by 99% on day 5. The rest of China peaks "
                "later than on the dashed curve, and as many fall ill in the end."
            ),
            "player",
            {
                "study": "mobility",
                "region": "china-provinces",
                "flows": "gravity",
                "parameters": {"beta": 0.5, "gamma": 0.2},
                "travel_share": 0.0002,
                "infected": {"Hubei": 10},
                "days": 180,
                "interventions": [
                    {"parameter": "travel", "factor": 0.01, "start": 5, "places": ["Hubei"]}
                ],
            },
        ),
    ),
    tr("Chance and contacts"): (
        Example(
            "luck",
            tr("Can an outbreak die out by luck?"),
            tr(
                "All these runs start from one case, with R₀ = 2. About half end at once and the "
                "rest take off, with next to nothing in between."
            ),
            "final-sizes",
            {
                "study": "population",
                "method": "gillespie",
                "replicates": 500,
                "parameters": {"beta": 0.4, "gamma": 0.2},
                "initial": {"S": 999, "I": 1},
                "days": 120,
            },
        ),
        Example(
            "neighbours",
            tr("What if people only meet their neighbours?"),
            tr(
                "Watch the infection spread in patches, which run out of people to infect. The "
                "peak is lower than that of the equations, which let everyone meet."
            ),
            "player",
            {"study": "agents", "initial": {"S": 1990, "I": 10}, "radius": 0.02, "days": 400},
            "Karvat (2025)",
        ),
        Example(
            "whom-to-vaccinate",
            tr("Whom should the first doses go to?"),
            tr(
                "One person in ten gets a dose, which does little if they are picked at random. "
                "Their acquaintances are better connected, and the best connected stop it "
                "altogether."
            ),
            "strategy-curves",
            {"study": "outbreak", "compare_strategies": True, "replicates": 400},
        ),
        Example(
            "parallel-edges",
            tr("Do parallel edges lower the threshold?"),
            tr(
                "The two networks have the same degrees, but only one lets hubs share many edges. "
                "Its peak of susceptibility, which marks the threshold, comes at a lower rate."
            ),
            "susceptibility",
            {
                "study": "multigraph",
                "network": {"exponent": 2.3, "size": 3000},
                "graph": "both",
                "average_time": 40_000,
            },
            "Lorenzoni Filho (2025)",
        ),
        Example(
            "vanishing",
            tr("Is any infection too weak for a large network?"),
            tr(
                "Larger networks have larger hubs, and the peak moves to ever lower rates. The "
                "threshold falls as a power of the size, with no floor in sight."
            ),
            "susceptibility",
            {"study": "multigraph", "sizes": [1000, 4000, 16_000], "average_time": 50_000},
            "Lorenzoni Filho (2025)",
        ),
    ),
    tr("Counted cases"): (
        Example(
            "growing",
            tr("Was COVID-19 growing in Brazil as 2020 ended?"),
            tr(
                "Rₜ falls from about 3 in March to near 1 by July, and stays close to it. The "
                "country's last value is below 1, which hides the states where cases were growing."
            ),
            "rt",
            {"study": "rt", "data": {"where": {"state": []}}},
        ),
        Example(
            "endemic-channel",
            tr("Is this year's dengue out of the ordinary?"),
            tr(
                "Brazil's weekly cases of 2024 are set against the same weeks of earlier years. "
                "Every week is above the channel, though those years are not strictly comparable."
            ),
            "channel",
            {"study": "rt", "data": {"source": "dengue-brazil", "where": {"state": []}}},
        ),
        Example(
            "school",
            tr("How catching was the flu in a boarding school?"),
            tr(
                "Two rates are enough to follow two weeks of pupils in bed. Each case led to "
                "nearly four more, and the residuals show where SIR falls short."
            ),
            "fitted",
            {"study": "fit", "compare_models": True},
        ),
        Example(
            "fractal-groups",
            tr("Was a year of cholera one epidemic, or many?"),
            tr(
                "England's deaths of 1849 are fitted as a sum of fractal groups. The table of "
                "models shows how much better that does than one SIR epidemic."
            ),
            "fitted",
            {
                "study": "fit",
                "data": {"source": "cholera-england"},
                "groups": 4,
                "compare_models": True,
            },
            "Policarpo (2023)",
        ),
        Example(
            "scaling",
            tr("Do larger places suffer more than their share?"),
            tr(
                "Policarpo found that COVID-19 cases grew as population to the power 1.15. "
                "London's cholera is too scattered to tell that from 1, so bring a table of your "
                "own."
            ),
            "law",
            {"study": "scaling"},
            "Policarpo (2023)",
        ),
        Example(
            "clusters",
            tr("Is it one outbreak, or several?"),
            tr(
                "Simulated cases are grouped by where and when they fell ill. Each cluster has an "
                "epidemic curve of its own, which the total would hide."
            ),
            "player",
            {"study": "clusters"},
            "Policarpo (2023)",
        ),
    ),
}
EXAMPLES = {example.name: example for section in SECTIONS.values() for example in section}
