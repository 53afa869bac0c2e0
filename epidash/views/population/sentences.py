"""The sentences about one population."""

from epidash.views.phrasing import Phrases

PHRASES: Phrases = {
    "never_reaches_zero": "The infected take over a century to reach zero, or forever if q = 1.",
    "lasts_over_a_century": "It lasts for over a century.",
    "group_too_late": "A group's outbreak is still to come on day {day:,}, the last one shown.",
    "everyone_is_a_contact": "At q = 1 everyone is a contact.",
    "wave_from_under_one": (
        "A later wave grows from less than one infected person. A real outbreak would most "
        "likely have ended there."
    ),
    "negative_compartment": (
        "A compartment goes below zero. Each rate should vanish when its source is empty."
    ),
    "intervention_too_late": "An intervention starts after day {day:,}, and does nothing.",
    "averted_from_equations": "Infections averted and the dashed curves come from the equations.",
    "r0_of_first_group": "R₀ and herd immunity are the first group's.",
    "use_smaller_tolerance": "Use a smaller tolerance.",
    "use_shorter_step": "Use a shorter step.",
    "step_diverges": "This step makes the run unstable: it diverges after day {day:,.0f}. {cure}",
    "step_goes_negative": "This step makes a compartment negative, down to {lowest:,.3g}. {cure}",
    "step_far_off": (
        "This step makes the run unstable or far off: it strays by {share:.0%} of the people "
        "or more. {cure}"
    ),
}
