"""Figures and animations in the forms that the browser reads."""

import base64
import zlib
from typing import Any

import numpy as np

from epidash.charts.chart import COMPARTMENTS, INFECTED, looks_of
from epidash.studies.animation import TOP_LEVEL, Animation, Crowd


def encode_figure(value: Any) -> Any:
    """A figure with its arrays in Plotly's typed form, which is smaller than JSON numbers."""
    if isinstance(value, dict):
        return {key: encode_figure(item) for key, item in value.items() if item is not None}
    if isinstance(value, list):
        return [encode_figure(item) for item in value]
    if isinstance(value, np.ndarray):
        kind = "f4" if value.dtype == np.float32 else "f8"
        return {
            **({"shape": ",".join(map(str, value.shape))} if value.ndim > 1 else {}),
            "dtype": kind,
            "bdata": base64.b64encode(value.astype(f"<{kind}").tobytes()).decode(),
        }
    return value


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
    looks = looks_of([*animation.compartments, animation.rest])
    looks[animation.compartments[0]] = looks[animation.compartments[0]]._replace(colour=INFECTED)
    return shared | {
        "kind": animation.kind,
        "levels": _packed(animation.levels),
        "rest": looks[animation.rest]._asdict(),
        "channels": [
            {"name": name, "top": float(top), **looks[name]._asdict()}
            for name, top in zip(animation.compartments, animation.tops, strict=True)
        ],
        "names": animation.names,
        "ids": animation.ids,
        "selected": animation.selected,
        "populations": animation.populations.tolist(),
        "positions": animation.positions.round(6).tolist(),
        "links": animation.links.round(6).tolist(),
        "outlines": [outline.tolist() for outline in animation.outlines],
        "centres": animation.centres.tolist(),
    }
