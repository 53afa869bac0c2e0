"""The name and unit of each summary value, for sweeps and comparisons."""

from typing import NamedTuple

from epidash.core.range_fields import split_quantile


class Measure(NamedTuple):
    label: str
    unit: str = ""

    def __str__(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


THEORIES = {
    "hmf": "HMF",
    "hmf_correlated": "Correlated HMF",
    "qmf": "QMF",
    "pqmf": "pQMF",
    "phmf": "pHMF",
    "phmf_correlated": "Correlated pHMF",
}
SCALING_SYMBOLS = {"threshold": "λc", "density": "ρ", "susceptibility": "χ", "ipr": "Y₄"}
_KNOWN = {
    "advance_rate": Measure("Advance rate", "sites a day"),
    "aic": Measure("AIC"),
    "arrival_correlation": Measure("Correlation of arrival with distance"),
    "attack_rate": Measure("Attack rate", "share of people"),
    "beta": Measure("Infection rate β"),
    "case_correlation": Measure("Rank correlation with reported cases"),
    "chance_above_1": Measure("Chance that Rₜ is above 1"),
    "chi_square_per_dof": Measure("χ² per degree of freedom"),
    "close_contacts": Measure("Close contacts"),
    "clustering": Measure("Clustering"),
    "clusters": Measure("Clusters"),
    "components": Measure("Connected components"),
    "correlation_time": Measure("Correlation time", "infectious periods"),
    "critical_density": Measure("Density at the threshold", "share infected"),
    "daily_trips": Measure("Trips", "people a day"),
    "deaths": Measure("Deaths", "people"),
    "deaths_averted": Measure("Deaths averted", "people"),
    "deaths_averted_by_vaccination": Measure("Deaths averted by vaccination", "people"),
    "doses": Measure("Doses given"),
    "infections_averted_by_vaccination": Measure("Infections averted by vaccination", "people"),
    "intervention_days": Measure("Time under measures", "days"),
    "density": Measure("Density ρ", "share infected"),
    "dimension": Measure("Box-counting dimension"),
    "doubling_time": Measure("Doubling time", "days"),
    "duration": Measure("Duration", "days"),
    "early_extinction": Measure("Dies out early", "share of runs"),
    "edges": Measure("Edges"),
    "effective_rate": Measure("Effective rate", "per day"),
    "endemic_infected": Measure("Endemic level", "people"),
    "exponent": Measure("Scaling exponent"),
    "extinction_day": Measure("Extinction day"),
    "final_size": Measure("Final size", "people"),
    "gamma": Measure("Recovery rate γ"),
    "first_day_over_C": Measure("First day short of intensive care"),
    "first_day_over_H": Measure("First day short of ward beds"),
    "highest_load_C": Measure("Peak load on intensive care", "patients a bed"),
    "highest_load_H": Measure("Peak load on wards", "patients a bed"),
    "regions_over_C": Measure("Health regions short of intensive care"),
    "regions_over_H": Measure("Health regions short of ward beds"),
    "groups": Measure("Groups"),
    "growth_rate": Measure("Growth rate", "per day"),
    "halving_time": Measure("Halving time", "days"),
    "herd_immunity": Measure("Herd immunity", "share of people"),
    "infections_averted": Measure("Infections averted", "people"),
    "ipr": Measure("Localisation Y₄"),
    "kappa": Measure("Contact rate κ"),
    "largest_cluster": Measure("Largest cluster", "cases"),
    "largest_degree": Measure("Largest degree", "edges"),
    "largest_drift": Measure("Largest change of a population", "share"),
    "left_out": Measure("Places left out"),
    "median_distance": Measure("Median distance to an earlier case"),
    "networks": Measure("Networks"),
    "new_infections": Measure("Infections after day 0", "people"),
    "path_length": Measure("Mean path length", "ties"),
    "peak_day": Measure("Peak day"),
    "peak_incidence": Measure("Peak incidence", "people a day"),
    "peak_infected": Measure("Peak infected", "people"),
    "places": Measure("Places"),
    "places_reached": Measure("Places reached"),
    "population": Measure("Population", "people"),
    "population_correlation": Measure("The same from population alone"),
    "q": Measure("Fractal index q"),
    "r0": Measure("R₀"),
    "r_squared": Measure("R²"),
    "rate": Measure("Rate at the highest χ"),
    "removal": Measure("Removal rate κ*"),
    "replicates": Measure("Runs"),
    "rt": Measure("Rₜ"),
    "second_threshold": Measure("Second peak of χ"),
    "shortcut_count": Measure("Shortcuts"),
    "sigma": Measure("Onset rate σ"),
    "sought": Measure("Value sought"),
    "step": Measure("Length of a leap", "days"),
    "steps": Measure("Steps"),
    "susceptibility": Measure("Highest χ"),
    "threshold": Measure("Threshold λc"),
    "total_size": Measure("People in all groups"),
    "unassigned": Measure("Cases in no cluster"),
    "vertices": Measure("Vertices"),
    "vertices_measured": Measure("Vertices in the largest component"),
    "waning": Measure("Waning rate α"),
    "window_cases": Measure("Cases in the last window"),
    "acquaintance_attack_rate": Measure("Attack rate, acquaintances vaccinated", "share of people"),
    "acquaintance_chance": Measure("Chance of a large outbreak, acquaintances vaccinated"),
    "degree_attack_rate": Measure("Attack rate, the best connected vaccinated", "share of people"),
    "degree_chance": Measure("Chance of a large outbreak, the best connected vaccinated"),
    "growth_exponent": Measure("Exponent of growth from one seed"),
    "large_attack_rate": Measure("Attack rate of a large outbreak", "share of people"),
    "large_outbreak_chance": Measure("Chance of a large outbreak"),
    "large_peak_day": Measure("Peak day of a large outbreak"),
    "large_peak_infected": Measure("Peak of a large outbreak", "people"),
    "percolation_attack_rate": Measure("Attack rate by percolation theory", "share of people"),
    "percolation_chance": Measure("Chance of a large outbreak by percolation theory"),
    "random_attack_rate": Measure("Attack rate, vaccinated at random", "share of people"),
    "random_chance": Measure("Chance of a large outbreak, vaccinated at random"),
    "transmissibility": Measure("Chance that an edge transmits"),
    "unvaccinated_attack_rate": Measure("Attack rate, nobody vaccinated", "share of people"),
    "unvaccinated_chance": Measure("Chance of a large outbreak, nobody vaccinated"),
}
_BY_PREFIX = {
    "attack_rate_": Measure("Attack rate in the band from age {}", "share of people"),
    "days_over_": Measure("Time over capacity in {}", "days"),
    "peak_day_": Measure("Peak day of {}"),
    "peak_": Measure("Peak of {}", "people"),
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
        which = "median" if parts[1] == "median" else f"{parts[1]}% quantile"
        return Measure(f"{label}, {which}", unit)
    for prefix, (label, unit) in _BY_PREFIX.items():
        if key.startswith(prefix):
            return Measure(label.format(key.removeprefix(prefix)), unit)
    stem, _, name = key.partition("_")
    if stem == "final":
        return Measure(f"{name} on the last day", "people")
    if stem == "initial":
        return Measure(f"{name} on day 0", "people")
    if key.endswith("_simple"):
        label, unit = measure(key.removesuffix("_simple"))
        return Measure(f"{label}, simple graph", unit)
    if stem == "exponent" and name in SCALING_SYMBOLS:
        return Measure(f"Exponent of {SCALING_SYMBOLS[name]}")
    if name in THEORIES:
        return Measure(f"{THEORIES[name]} {'Y₄' if stem == 'ipr' else stem}")
    return Measure(f"Order of {name.upper()}" if stem == "order" else key.replace("_", " "))
