"""An animation in the form that the player reads."""

import base64
import zlib
from typing import Any

import numpy as np

from epidash.charts.chart import COMPARTMENTS
from epidash.studies.animation import TOP_LEVEL, Animation


def encode_animation(animation: Animation) -> dict[str, Any]:
    """The frames travel as deflated little-endian 16-bit levels, in base64."""
    levels = np.ascontiguousarray(animation.levels, "<u2")
    return {
        "kind": animation.kind,
        "times": animation.times.tolist(),
        "levels": base64.b64encode(zlib.compress(levels.tobytes(), 1)).decode(),
        "topLevel": TOP_LEVEL,
        "rest": COMPARTMENTS["S"]._asdict(),
        "channels": [
            {"name": name, "top": float(top), **COMPARTMENTS[name]._asdict()}
            for name, top in zip(animation.compartments, animation.tops, strict=True)
        ],
        "names": animation.names,
        "populations": animation.populations.tolist(),
        "positions": animation.positions.round(6).tolist(),
        "links": animation.links.round(6).tolist(),
        "outlines": [outline.tolist() for outline in animation.outlines],
        "centres": animation.centres.tolist(),
        "caption": animation.caption,
    }
