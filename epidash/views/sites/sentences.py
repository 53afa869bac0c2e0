"""The sentences about a small world."""

from epidash.views.phrasing import Phrases

PHRASES: Phrases = {
    "no_recovered": "The model has no recovered.",
    "several_recovered": (
        "The extinction day counts {names:plain_list} as recovered. If any of them are not, name "
        "the others under the model's “Recovered”."
    ),
    "too_few_recovered": "At most {percent:g}% have recovered, short of 95%.",
    "no_new_infections": "Nobody was infected after day 0.",
    "no_later_peak": "No site peaked after the first one.",
    "run_of_endemic": "The infection can persist, so the run lasts {days} days.",
    "run_at_cap": "The run stopped at its cap of {days:,} days.",
    "square_size": "The square has {side} × {side} = {sites:,} sites.",
    "coupling_drift": "This coupling changes the total by {share:.2%}. The conservative does not.",
    "means_of_site_networks": "These are means over {networks:,} networks, with standard errors.",
    "network_split": "Rewiring split the network. Path length is over the pairs still joined.",
    "paths_sampled": "Path lengths are from a sample of {sites} sites to all others.",
    "some_sites_drawn": (
        "{shown:,} evenly spaced sites of the {total:,} have a curve. Choose sites to see others."
    ),
    "sites_of_first_network": "Each site's curve is from the first network.",
    "first_network": "The first network.",
    "showing": "Showing {samples:and}.",
    "some_sites": "{shown:,} of {total:,} sites",
    "some_shortcuts": "{shown:,} of {total:,} shortcuts",
}
