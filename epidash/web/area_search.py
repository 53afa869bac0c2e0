"""What the search box for Brazil's towns and regions offers."""

import re
from typing import Any

from epidash.i18n import tr
from epidash.inputs.brazil import areas
from epidash.inputs.brazil.areas import Area
from epidash.inputs.brazil.search import search
from epidash.studies.compartmental.planning.brazil import name_of
from epidash.views.wording import say

MOST_FOUND = 10
_CODES = re.compile(r"\d{6,7}(?:[\s,;]+\d{6,7})+[,;]?")
_KINDS = {
    "country": tr("Country"),
    "state": tr("State"),
    "macro": tr("Health macroregion"),
    "health": tr("Health region"),
    "metro": tr("Metropolitan region"),
    "town": tr("Municipality"),
    "list": tr("Your list"),
}


def answer(request: dict[str, Any]) -> dict[str, Any]:
    """The best match, if it is a town, is followed by the regions that it lies in."""
    query = str(request.get("query", "")).strip()[: 10 * len(areas.areas())]
    if _CODES.fullmatch(query):
        codes = re.findall(r"\d+", query)
        return {"options": [_option(areas.area_of(areas.key_of(codes)))]}
    found = search(query, MOST_FOUND)
    around = areas.around(found[0]) if found and found[0].kind == "town" else []
    options = [_option(x) for x in found if all(x.key != each.key for each in around)]
    options[1:1] = [_option(x, found[0]) for x in around]
    return {"options": options}


def _option(area: Area, town: Area | None = None) -> dict[str, Any]:
    kind = tr("Its {kinds}", kinds=_KINDS[area.kind].lower()) if town else _KINDS[area.kind]
    has_state = area.kind not in ("country", "state")
    return {
        "value": {"brazil": area.key, "town": town and town.key},
        "name": f"{area.name}, {area.state}" if area.name and has_state else say(name_of(area)),
        "detail": tr("{kind}: {people:,} people", kind=kind, people=area.people),
        "isAround": town is not None,
    }
