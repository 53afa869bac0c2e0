"""The sentences that several studies share."""

from epidash.core.measures import measure
from epidash.i18n import tr
from epidash.views.phrasing import Phrases, Plural

PHRASES: Phrases = {
    "all_of": "{parts:sentences}",
    "measure": lambda key: str(measure(key)),
    "no_recovery": "Nobody recovers, so one case goes on infecting without end.",
    "nothing_infected": "Nothing is marked as infected.",
    "vectors_never_settle": "Without the infection, the vectors settle at no steady number.",
    "no_slope_at_the_start": "The infection rate has no finite slope where there are no cases.",
    "immunity_is_not_enough": "It would spread even if everyone were made immune.",
    "susceptible_renewed": "The susceptible are renewed by births. Use the count of infections.",
    "infected_again": "People can be infected more than once. Use the count of infections.",
    "cases_from_outside": "Some of the cases come from outside the population.",
    "more_infections_than_people": "The run counts more infections than there are people.",
    "diverged": "The run diverged.",
    "unmarked_carriers": (
        "Not marked as infected, yet leading to new infections: {names:plain_list}. R₀ counts them "
        "as carrying the infection, and the peak leaves them out."
    ),
    "not_people": (
        "Left out of N and of the headline numbers, since infection fills them and no person moves "
        "in or out: {names:plain_list}."
    ),
    "always_empty": (
        "Nobody starts in or ever enters {names:plain_list}. Set “How everyone else starts” "
        "(initial_shares) to put people there."
    ),
    "all_start_in": (
        "Everyone but the first cases starts in {name}. “How everyone else starts” "
        "(initial_shares) changes that."
    ),
    "share_in": "{share:.0%} in {name}",
    "first_cases_split": (
        "The first cases are shared out as new cases would be: {parts:plain_list}. “The first "
        "cases are in” (first_cases_in) changes that."
    ),
    "first_cases_infect_nobody": "The first cases are in a compartment that never infects anyone.",
    "band_is_empty": "Nobody is in this band.",
    "area_country": "Brazil",
    "area_state": "{name}",
    "area_macro": "{name} macroregion, {state}",
    "area_health": "{name} health region, {state}",
    "area_metro": "{name} metropolitan region, {state}",
    "area_town": "{name}, {state}",
    "area_list": Plural("1 municipality", "{count:,} municipalities"),
    "beds_of_2020": (
        "The beds are all those of early 2020, free or not. Lower each capacity to those that are "
        "free."
    ),
    "no_own_icu_beds": "{name} had no intensive care, so this is its share of the beds nearby.",
    "no_own_ward_beds": "{name} had no wards, so this is its share of the beds nearby.",
    "deaths_are_a_lower_bound": (
        "Full wards change nobody's outcome here, so the deaths past capacity are a lower bound."
    ),
    "contacts_lopsided": (
        "The contacts are far from reciprocal: {share:.0%} of the meetings that one band makes are "
        "not returned by the other. The matrix may be transposed. A row should make the contacts."
    ),
    "spells_from_equations": (
        "Each run switches its measures at its own times. The shading and Rₜ are the equations'."
    ),
    "r0_on_day_0": "A rate varies with the day, so R₀ is that of day 0's rates.",
    "doses_too_late": "Vaccination starts after day {day:,.0f}, and does nothing.",
    "rising_again": "Cases are still rising on day {day:,.0f}, in a new wave.",
    "still_rising": "Cases are still rising on day {day:,.0f}, so the true peak comes later.",
    "still_infected": (
        "{people:,.0f} people are still infected on day {day:,.0f}, the last one shown."
    ),
    "bands_from_first_runs": "The bands are drawn from the first {runs:,} runs.",
    "long_leaps": (
        "Leaps this long bias the runs: at {step:.3g} days, the infections by about {size:+.1%} "
        "and the peak by {peak:+.1%}. Use a shorter step, or leave it empty to have one chosen."
    ),
    "in_a_table": "{text}",
    "setting": "{name} = {value:.6g}",
    "point_failed": "No result. {failure}",
    "outcome_is_missing": lambda key, reason: tr(
        "{label} has no value. {reason}", label=measure(key).label, reason=reason
    ).strip(),
    "note_at_points": Plural(
        "At {where:and}: {note}", "At {count:,} points, such as {where:and}: {note}"
    ),
}
