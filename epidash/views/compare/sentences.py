"""The sentences about pinned scenarios."""

import json
from functools import lru_cache

from epidash.core.measures import measure
from epidash.forms.listing import ABSENT, inputs_of
from epidash.i18n import tr
from epidash.scenarios.loading import validate
from epidash.views.phrasing import Phrases


@lru_cache(maxsize=32)
def _inputs(scenario: str) -> dict[str, tuple[str, str]]:
    return inputs_of(validate(json.loads(scenario)))


PHRASES: Phrases = {
    "no_pins": "Pin a result in any tab to compare it here.",
    "one_site_compared": "The curves are those of site {site}. The numbers are of all the sites.",
    "some_sweeps_drawn": "{shown} of the sweeps' {total} charts are drawn. Compare fewer at once.",
    "fits_not_alike": (
        "These fits differ in their counts, bins or loss, so their AIC does not say which is best."
    ),
    "note_of_pin": "{pin}: {note}",
    "lowest_of_measure": lambda key: tr("{key}, lowest", key=measure(key)),
    "highest_of_measure": lambda key: tr("{key}, highest", key=measure(key)),
    "input_label": lambda scenario, field: _inputs(scenario).get(field, (field, ABSENT))[0],
    "input_value": lambda scenario, field: _inputs(scenario).get(field, (field, ABSENT))[1],
}
