"""The sentences about outbreaks on a network."""

from epidash.i18n import tr
from epidash.views.phrasing import Phrases, Plural

VACCINATED = {
    "none": tr("Nobody vaccinated"),
    "random": tr("Vaccinated at random"),
    "degree": tr("The best connected vaccinated"),
    "acquaintance": tr("Acquaintances vaccinated"),
}

PHRASES: Phrases = {
    "vaccinated": lambda strategy: VACCINATED[strategy],
    "weight_column": "The weights are from the column {column:quoted}.",
    "no_large_outbreak": "No run grew large.",
    "theory_has_no_weights": "The theory is for edges that are all alike, and yours have weights.",
    "theory_lacks_this_vaccination": "The theory does not cover this way to vaccinate.",
    "theory_starts_at_random": "The theory is for first cases that are picked at random.",
    "curves_of_large_outbreaks": Plural(
        "The curves are of the one large outbreak.",
        "The curves are of {count:,} large outbreaks. The runs that died out are left out of them.",
    ),
    "curves_of_small_outbreaks": "The curves are of {count:,} runs, none of which grew large.",
    "no_gap_between_sizes": (
        "Many runs end near the size that counts as large, so the chance of a large outbreak "
        "depends on that size. See how large each run grew. Advanced sets the size."
    ),
    "outbreak_in_pieces": (
        "The graph is in {components:,} separate pieces. An outbreak stays in those where it "
        "starts, while its shares are of everyone."
    ),
    "theory_of_random_graph": (
        "R₀ and the theory are those of a random graph with the same degrees. Where contacts are "
        "clustered or local, the runs are the ones to trust."
    ),
    "first_cases_listed": "Who infected whom is listed for the first {count:,} cases.",
}
