"""Figures and animations in the forms that the browser reads."""

import base64
import zlib
from typing import Any

import numpy as np

from epidash.core.animation import (
    TOP_LEVEL,
    AgentAnimation,
    Animation,
    CaseAnimation,
    GraphAnimation,
    PlaceAnimation,
)
from epidash.i18n import tr
from epidash.sim.compartments.model import Model
from epidash.views.clusters.charts import COLOURS
from epidash.views.shared.chart import ACCENT, COMPARTMENTS, INFECTED, Compartment, looks_of
from epidash.views.shared.compartments import looks_by_role
from epidash.views.shared.maps import RAMPS

_STAGES = COMPARTMENTS | {
    "immune": COMPARTMENTS["R"]._replace(label=tr("Immune")),
    "protected": Compartment(tr("Vaccinated"), ACCENT),
}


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


def encode_animation(animation: Animation, model: Model | None = None) -> dict[str, Any]:
    """With its `model`, an animation of places has the colours of the curves."""
    shared = {
        "times": animation.times.tolist(),
        "topLevel": TOP_LEVEL,
        "caption": animation.caption,
    }
    if isinstance(animation, AgentAnimation):
        return shared | {
            "kind": "crowd",
            "levels": _packed(animation.positions, animation.changes),
            "count": animation.changes.shape[1],
            "stages": [COMPARTMENTS[name]._asdict() for name in "SIR"],
        }
    if isinstance(animation, GraphAnimation):
        return shared | _contagion(animation)
    if isinstance(animation, CaseAnimation):
        return shared | _cases(animation)
    looks = looks_of([*animation.compartments, animation.rest])
    looks |= looks_by_role(model) if model else {}
    if animation.rest not in (model.compartments if model else looks):
        looks[animation.rest] = COMPARTMENTS["S"]
    looks[animation.compartments[0]] = looks[animation.compartments[0]]._replace(colour=INFECTED)
    return shared | {
        "kind": animation.kind,
        "levels": _packed(animation.levels),
        "rest": looks[animation.rest]._asdict(),
        "channels": [
            {"name": name, "top": float(top), **looks[name]._asdict()}
            for name, top in zip(animation.compartments, animation.tops, strict=True)
        ],
        "names": animation.names or [tr("Site {site}", site=site) for site in animation.ids],
        "ids": animation.ids,
        "selected": ""
        if animation.selected is None
        else tr("Site {selected}", selected=animation.selected),
        "populations": animation.populations.tolist(),
        "positions": animation.positions.round(6).tolist(),
        "links": animation.links.round(6).tolist(),
        **(_map(animation) if animation.kind == "map" else {}),
    }


def _cases(animation: CaseAnimation) -> dict[str, Any]:
    """Cases along a line still need a map with two sides."""
    extent = np.ptp(animation.points, axis=0)
    sides = np.maximum(extent, (extent * animation.stretch).max() / animation.stretch / 20)
    corner = animation.points.min(axis=0) - (sides - extent) / 2
    points, centres = (
        TOP_LEVEL * (x - corner) / sides for x in (animation.points, animation.centres)
    )
    days = animation.days / animation.times[-1] * TOP_LEVEL
    return {
        "kind": "cases",
        "levels": _packed(np.rint(points.T), np.rint(days), animation.members + 1),
        "count": len(days),
        "total": animation.total or len(days),
        "corner": corner.tolist(),
        "sides": sides.tolist(),
        "aspect": np.divide(*sides * animation.stretch),
        "centres": np.column_stack([centres.round(), np.nan_to_num(animation.began)]).tolist(),
        "palette": COLOURS,
        "area": float(np.prod(sides * animation.stretch)),
        "densityTitle": tr("Cases so far, per km²")
        if animation.on_earth
        else tr("Cases so far, per unit of area"),
        "ramps": {theme: ramps["amount"] for theme, ramps in RAMPS.items()},
        "startDate": animation.start_date and animation.start_date.isoformat(),
    }


def _contagion(animation: GraphAnimation) -> dict[str, Any]:
    """Four states go into each level."""
    states = np.pad(animation.states.ravel(), (0, -animation.states.size % 4)).reshape(-1, 4)
    is_outbreak = animation.infectors is not None
    stages = animation.stages if is_outbreak else animation.stages[: max(2, states.max() + 1)]
    return {
        "kind": "contagion",
        "clock": tr("Day") if is_outbreak else tr("Time"),
        "levels": _packed(states @ (16 ** np.arange(4)).astype(np.uint16)),
        "stages": [{"name": name, **_STAGES[name]._asdict()} for name in stages],
        "infectors": None if animation.infectors is None else animation.infectors.tolist(),
        "vertexNames": animation.names,
        "firstRun": animation.first_run,
        "accent": ACCENT,
        "runs": animation.runs,
        "degrees": animation.degrees.tolist(),
        "positions": animation.positions.round(4).tolist(),
        "edges": animation.edges.tolist(),
    }


def _map(animation: PlaceAnimation) -> dict[str, Any]:
    """`points` holds the centres and then every ring's corners, as levels of the map's sides."""
    rings = [ring for place in animation.outlines for ring in place]
    points = np.concatenate([animation.centres, *rings]) * (1, -1)
    points[:, 0] *= np.cos(np.radians((points[:, 1].min() + points[:, 1].max()) / 2))
    # Places along a line still need a map with two sides.
    extent = np.ptp(points, axis=0)
    sides = np.maximum(extent, max(extent.max() / 20, 1e-9))
    shares = (points - points.min(axis=0) + (sides - extent) / 2) / sides
    return {
        "points": _packed(np.rint(shares * TOP_LEVEL)),
        "aspect": sides[0] / sides[1],
        "rings": [[len(ring) for ring in place] for place in animation.outlines],
        "labels": animation.labels,
        "routeDays": animation.route_days.tolist(),
        "routes": [float(f"{x:.5g}") for x in animation.routes.ravel().tolist()],
        "startDate": animation.start_date and animation.start_date.isoformat(),
    }
