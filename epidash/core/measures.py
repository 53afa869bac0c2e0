"""The name and unit of each summary value, for sweeps and comparisons."""

from typing import NamedTuple

from epidash.core.range_fields import split_quantile
from epidash.i18n import fill, numeral, tr


class Measure(NamedTuple):
    label: str
    unit: str = ""

    def __str__(self) -> str:
        return (
            fill("{label} ({unit})", label=self.label, unit=self.unit) if self.unit else self.label
        )


THEORIES = {
    "hmf": "HMF",
    "hmf_correlated": tr("Correlated HMF"),
    "qmf": "QMF",
    "pqmf": "pQMF",
    "phmf": "pHMF",
    "phmf_correlated": tr("Correlated pHMF"),
}
SCALING_SYMBOLS = {"threshold": "λc", "density": "ρ", "susceptibility": "χ", "ipr": "Y₄"}
_KNOWN = {
    "advance_rate": Measure(tr("Advance rate"), tr("sites a day")),
    "aic": Measure("AIC"),
    "arrival_correlation": Measure(tr("Correlation of arrival with distance")),
    "attack_rate": Measure(tr("Attack rate"), tr("share of people")),
    "beta": Measure(tr("Infection rate β")),
    "case_correlation": Measure(tr("Rank correlation with reported cases")),
    "chance_above_1": Measure(tr("Chance that Rₜ is above 1")),
    "chi_square_per_dof": Measure(tr("χ² per degree of freedom")),
    "close_contacts": Measure(tr("Close contacts")),
    "clustering": Measure(tr("Clustering")),
    "clusters": Measure(tr("Clusters")),
    "components": Measure(tr("Connected components")),
    "correlation_time": Measure(tr("Correlation time"), tr("infectious periods")),
    "critical_density": Measure(tr("Density at the threshold"), tr("share infected")),
    "daily_trips": Measure(tr("Trips"), tr("people a day")),
    "deaths": Measure(tr("Deaths"), tr("people")),
    "deaths_averted": Measure(tr("Deaths averted"), tr("people")),
    "deaths_averted_by_vaccination": Measure(tr("Deaths averted by vaccination"), tr("people")),
    "doses": Measure(tr("Doses given")),
    "infections_averted_by_vaccination": Measure(
        tr("Infections averted by vaccination"), tr("people")
    ),
    "intervention_days": Measure(tr("Time under measures"), tr("days")),
    "density": Measure(tr("Density ρ"), tr("share infected")),
    "dimension": Measure(tr("Box-counting dimension")),
    "doubling_time": Measure(tr("Doubling time"), tr("days")),
    "duration": Measure(tr("Duration"), tr("days")),
    "early_extinction": Measure(tr("Dies out early"), tr("share of runs")),
    "edges": Measure(tr("Edges")),
    "effective_rate": Measure(tr("Effective rate"), tr("per day")),
    "endemic_infected": Measure(tr("Endemic level"), tr("people")),
    "exponent": Measure(tr("Scaling exponent")),
    "extinction_day": Measure(tr("Extinction day")),
    "final_size": Measure(tr("Final size"), tr("people")),
    "gamma": Measure(tr("Recovery rate γ")),
    "first_day_over_C": Measure(tr("First day short of intensive care")),
    "first_day_over_H": Measure(tr("First day short of ward beds")),
    "highest_load_C": Measure(tr("Peak load on intensive care"), tr("patients a bed")),
    "highest_load_H": Measure(tr("Peak load on wards"), tr("patients a bed")),
    "regions_over_C": Measure(tr("Health regions short of intensive care")),
    "regions_over_H": Measure(tr("Health regions short of ward beds")),
    "groups": Measure(tr("Groups")),
    "growth_rate": Measure(tr("Growth rate"), tr("per day")),
    "halving_time": Measure(tr("Halving time"), tr("days")),
    "herd_immunity": Measure(tr("Herd immunity"), tr("share of people")),
    "infections_averted": Measure(tr("Infections averted"), tr("people")),
    "ipr": Measure(tr("Localisation Y₄")),
    "kappa": Measure(tr("Contact rate κ")),
    "largest_cluster": Measure(tr("Largest cluster"), tr("cases")),
    "largest_degree": Measure(tr("Largest degree"), tr("edges")),
    "largest_drift": Measure(tr("Largest change of a population"), tr("share")),
    "left_out": Measure(tr("Places left out")),
    "median_distance": Measure(tr("Median distance to an earlier case")),
    "networks": Measure(tr("Networks")),
    "new_infections": Measure(tr("Infections after day 0"), tr("people")),
    "path_length": Measure(tr("Mean path length"), tr("ties")),
    "peak_day": Measure(tr("Peak day")),
    "peak_incidence": Measure(tr("Peak incidence"), tr("people a day")),
    "peak_infected": Measure(tr("Peak infected"), tr("people")),
    "places": Measure(tr("Places")),
    "places_reached": Measure(tr("Places reached")),
    "population": Measure(tr("Population"), tr("people")),
    "population_correlation": Measure(tr("The same from population alone")),
    "q": Measure(tr("Fractal index q")),
    "r0": Measure("R₀"),
    "r_squared": Measure("R²"),
    "rate": Measure(tr("Rate at the highest χ")),
    "removal": Measure(tr("Removal rate κ*")),
    "replicates": Measure(tr("Runs")),
    "rt": Measure("Rₜ"),
    "second_threshold": Measure(tr("Second peak of χ")),
    "shortcut_count": Measure(tr("Shortcuts")),
    "sigma": Measure(tr("Onset rate σ")),
    "sought": Measure(tr("Value sought")),
    "step": Measure(tr("Length of a leap"), tr("days")),
    "steps": Measure(tr("Steps")),
    "susceptibility": Measure(tr("Highest χ")),
    "threshold": Measure(tr("Threshold λc")),
    "total_size": Measure(tr("People in all groups")),
    "unassigned": Measure(tr("Cases in no cluster")),
    "vertices": Measure(tr("Vertices")),
    "vertices_measured": Measure(tr("Vertices in the largest component")),
    "waning": Measure(tr("Waning rate α")),
    "window_cases": Measure(tr("Cases in the last window")),
    "acquaintance_attack_rate": Measure(
        tr("Attack rate, acquaintances vaccinated"), tr("share of people")
    ),
    "acquaintance_chance": Measure(tr("Chance of a large outbreak, acquaintances vaccinated")),
    "degree_attack_rate": Measure(
        tr("Attack rate, the best connected vaccinated"), tr("share of people")
    ),
    "degree_chance": Measure(tr("Chance of a large outbreak, the best connected vaccinated")),
    "growth_exponent": Measure(tr("Exponent of growth from one seed")),
    "large_attack_rate": Measure(tr("Attack rate of a large outbreak"), tr("share of people")),
    "large_outbreak_chance": Measure(tr("Chance of a large outbreak")),
    "large_peak_day": Measure(tr("Peak day of a large outbreak")),
    "large_peak_infected": Measure(tr("Peak of a large outbreak"), tr("people")),
    "percolation_attack_rate": Measure(
        tr("Attack rate by percolation theory"), tr("share of people")
    ),
    "percolation_chance": Measure(tr("Chance of a large outbreak by percolation theory")),
    "random_attack_rate": Measure(tr("Attack rate, vaccinated at random"), tr("share of people")),
    "random_chance": Measure(tr("Chance of a large outbreak, vaccinated at random")),
    "transmissibility": Measure(tr("Chance that an edge transmits")),
    "unvaccinated_attack_rate": Measure(
        tr("Attack rate, nobody vaccinated"), tr("share of people")
    ),
    "unvaccinated_chance": Measure(tr("Chance of a large outbreak, nobody vaccinated")),
}
_BY_PREFIX = {
    "attack_rate_": Measure(tr("Attack rate in the band from age {name}"), tr("share of people")),
    "days_over_": Measure(tr("Time over capacity in {name}"), tr("days")),
    "peak_day_": Measure(tr("Peak day of {name}")),
    "peak_": Measure(tr("Peak of {name}"), tr("people")),
}


def measure(key: str) -> Measure:
    """
    >>> print(measure("final_R"))
    R on the last day (people)
    """
    if key in _KNOWN:
        return _KNOWN[key]
    if (parts := split_quantile(key))[1] and parts[0] != "final":
        label, unit = measure(parts[0])
        which = (
            tr("median")
            if parts[1] == "median"
            else tr("{percent}% quantile", percent=numeral(parts[1]))
        )
        return Measure(fill("{label}, {which}", label=label, which=which), unit)
    for prefix, (label, unit) in _BY_PREFIX.items():
        if key.startswith(prefix):
            return Measure(label.format(name=key.removeprefix(prefix)), unit)
    stem, _, name = key.partition("_")
    if stem == "final":
        return Measure(tr("{name} on the last day", name=name), tr("people"))
    if stem == "initial":
        return Measure(tr("{name} on day 0", name=name), tr("people"))
    if key.endswith("_simple"):
        label, unit = measure(key.removesuffix("_simple"))
        return Measure(tr("{label}, simple graph", label=label), unit)
    if stem == "exponent" and name in SCALING_SYMBOLS:
        return Measure(tr("Exponent of {symbol}", symbol=SCALING_SYMBOLS[name]))
    if name in THEORIES:
        theory = THEORIES[name]
        return Measure(theory + " Y₄" if stem == "ipr" else tr("{theory} threshold", theory=theory))
    return Measure(
        tr("Order of {name}", name=name.upper()) if stem == "order" else key.replace("_", " ")
    )
