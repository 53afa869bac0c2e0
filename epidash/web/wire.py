"""An animation in the form that the player reads."""

import base64
import zlib
from typing import Any

import numpy as np

from epidash.charts.chart import COMPARTMENTS
from epidash.studies.animation import TOP_LEVEL, Animation, Crowd


def _packed(*levels: np.ndarray) -> str:
    """Deflated little-endian 16-bit levels, in base64."""
    content = b"".join(np.ascontiguousarray(each, "<u2").tobytes() for each in levels)
    return base64.b64encode(zlib.compress(content, 1)).decode()


def encode_animation(animation: Animation | Crowd) -> dict[str, Any]:
    shared = {
        "times": animation.times.tolist(),
        "topLevel": TOP_LEVEL,
        "caption": animation.caption,
    }
    if isinstance(animation, Crowd):
        return shared | {
            "kind": "crowd",
            "levels": _packed(animation.positions, animation.changes),
            "count": animation.changes.shape[1],
            "stages": [COMPARTMENTS[name]._asdict() for name in "SIR"],
        }
    return shared | {
        "kind": animation.kind,
        "levels": _packed(animation.levels),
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
    }
