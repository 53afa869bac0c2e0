"""The sentences about a region."""

from epidash.i18n import tr
from epidash.views.phrasing import Phrases, Plural

_AFTERWARDS = {
    "hold": tr("From then on, the last day's are kept."),
    "repeat": tr("Then they start over."),
    "stop": tr("From then on, nobody travels."),
}

PHRASES: Phrases = {
    "places_alike": "All places are alike.",
    "too_few_reached": "It reached fewer than three further places.",
    "trips_run_out": Plural(
        "The trips cover 1 day. {afterwards}", "The trips cover {count:,} days. {afterwards}"
    ),
    "after_trips": lambda rule: _AFTERWARDS[rule],
    "place_and_days": "{name} ({days:.0f} days)",
    "trips_cut": "Trips with no way back cannot balance, so were cut: {places:plain_list/4}.",
    "no_border": "With no border, nobody travels to {places:list}.",
    "populations_drift": "These trips change the places' populations by up to {share:.0%}.",
    "no_attack_rate_by_place": (
        "The places have no attack rate, since this model's compartments do not tell who has ever "
        "been infected. Their counts of infections are known."
    ),
    "r0_by_place": "R₀ differs by place, from about {lowest:.3g} to {highest:.3g}.",
    "map_of_first_run": "The map and each place's curve are the first run's. The rest are means.",
    "reported_on_day_60": "The reported cases are those of 29 February 2020, which is day 60.",
    "strongest_destinations": (
        "Each place's modelled trips keep to its {places:,} strongest routes, and the ways back."
    ),
    "beds_suffice": "No health region runs out of beds by the last day.",
    "free_beds_of_2020": "The beds are those of early 2020, and {share:.0%} are taken to be free.",
    "own_beds": "The free beds of {names:plain_list/4} are your own counts.",
    "icu_of_macroregion": Plural(
        "{names:plain_list} had no intensive care, so its whole macroregion's patients are set "
        "against the macroregion's beds.",
        "{count:,} health regions had no intensive care, so for each, its whole macroregion's "
        "patients are set against the macroregion's beds: {names:plain_list/3}.",
    ),
    "icu_of_state": (
        "Where a macroregion had no intensive care either, the whole state is taken together: "
        "{names:plain_list/3}."
    ),
    "beds_of_part": (
        "Where the map has only some of the people whom beds serve, it gets that share of the beds."
    ),
    "many_first_cases": "It starts with {cases:figures} infected, in {places:,} places.",
    "start_anew": "Their list is too long to edit here.",
    "start_in_the_largest": "Start in the largest place instead",
    "smoothed": "Smoothed over {days:.0f} days.",
    "trips_constant": "These trips are the same each day, so no averaging changes them.",
    "network_measures_cover": "The network measures cover the first {days} days.",
}
