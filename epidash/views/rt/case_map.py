"""The map of reported cases, as `assets/map/` reads it."""

from typing import Any, cast

from epidash.core.animation import PlaceAnimation
from epidash.core.result import Result
from epidash.i18n import tr
from epidash.views.shared import maps
from epidash.views.wire import encode_animation

_FALLING_TO_GROWING = {
    "light": ["#2166ac", "#92c5de", "#faf0be", "#f49664", "#b2182b"],
    "dark": ["#6ebeff", "#3e7db4", "#969278", "#d77341", "#ff554b"],
}
RT_LAYER = {
    "name": "rt",
    "label": "Rₜ",
    "title": "Rₜ",
    "none": tr("No estimate"),
    "ticks": [0.5, 1, 2],
    "log": True,
    "decimals": 2,
    "ramps": {theme: maps.ramp(colours) for theme, colours in _FALLING_TO_GROWING.items()},
}


def encode_map(result: Result) -> dict[str, Any]:
    film = cast(PlaceAnimation, result.animation)
    amounts = {"new": tr("New cases a day"), "ever": tr("Cases so far")}
    looks = maps.looks(amounts, film.arrival_days, tr("None reported"))
    return encode_animation(film) | looks | {"ownLayers": [RT_LAYER], "isReported": True}
