"""The sentences about thresholds on graphs."""

from epidash.core.measures import THEORIES
from epidash.formatting import figures
from epidash.i18n import fill, tr
from epidash.views.phrasing import Phrases, Plural

_BY_THRESHOLD = {"below": tr("Below λc"), "at": tr("At λc"), "above": tr("Above λc")}
_BY_HIGHEST = {
    "below": tr("Below the highest χ"),
    "at": tr("At the highest χ"),
    "above": tr("Above the highest χ"),
}


def _animated_run(side: str, has_threshold: bool, rate: float) -> str:
    return fill(
        "{by_threshold}: λ = {rate}",
        by_threshold=(_BY_THRESHOLD if has_threshold else _BY_HIGHEST)[side],
        rate=figures(rate),
    )


PHRASES: Phrases = {
    "not_computed_yet": "It has not been computed yet.",
    "no_peak": "No peak lies between the rates run.",
    "peak_lost_in_noise": (
        "No peak of χ stands clear of its noise. Widen the rates, or raise the averaging time."
    ),
    "some_have_no_peak": "Some networks show no peak, and the mean of the rest would be biased.",
    "networks_without_peak": (
        "No clear peak of χ lies between the rates run in {count} of the {total} networks. Their "
        "size and kind of graph get no mean threshold, and stay out of any exponent. {cure}"
    ),
    "average_longer": "Raise the averaging time.",
    "widen_rates": "Widen the rates, or clear them for a search.",
    "in_pieces": Plural(
        "The graph is in {components:,} separate pieces. The process and the theories run on the "
        "largest connected component, which has {measured:,} of its {vertices:,} vertices.",
        "{split} of the {count} graphs are in separate pieces. The process and the theories run on "
        "the largest connected component of each, which has at least {measured:,} of {vertices:,} "
        "vertices.",
    ),
    "no_second_peak": "The susceptibility shows no second peak.",
    "needs_two_sizes": "It needs thresholds at two sizes or more.",
    "theory_has_no_threshold": (
        "The theory has no threshold on this graph, or is still being solved."
    ),
    "no_growth_to_fit": "Every seed at the middle rate died out, or they are still being run.",
    "simulation": "Simulation",
    "theory": lambda name: THEORIES[name],
    "part_of_lattice": "A part: {shown:,} of {total:,}.",
    "hubs_and_neighbours": "Hubs and neighbours: {shown:,} of {total:,}.",
    "animated_run": _animated_run,
    "second_peak": Plural(
        "χ has a second peak, near λ = {rate:figures}. The threshold is the higher peak's.",
        "χ has a second peak in {found} of {count} networks, near λ = {rate:figures}. The "
        "threshold is the higher peak's.",
    ),
    "threshold_interpolated": (
        "The threshold is interpolated between your rates. Clear them for a search that refines it."
    ),
    "means_of_graphs": "Numbers are means over {networks} networks. Curves are the first's.",
    "largest_size": "The headline numbers and the theories are the largest size's.",
    "largest_size_of_both": (
        "The headline numbers and the theories are the largest size's. The simple graphs' "
        "curves are dotted."
    ),
    "run_too_short": (
        "The run at the highest χ is too short to trust: at {vertices:,.0f} vertices the density "
        "stays correlated for {periods:figures/2} periods or more. Raise the averaging time."
    ),
    "susceptibility_noisy": "The susceptibility is noisy at its highest. Raise the averaging time.",
    "settles_slowly": "The runs settle slowly. Raise the relaxation time to {periods:figures/1}.",
    "localisation_noisy": "Y₄ rests on few infections a vertex. Raise the averaging time.",
}
