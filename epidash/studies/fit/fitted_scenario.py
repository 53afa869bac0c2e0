"""A fitted model as a scenario of the Population tab, with the data drawn over it."""

import datetime
import math
from collections.abc import Mapping

from epidash.core.fields import Draft
from epidash.i18n import tr
from epidash.sim.fitting.curves import GROUP_FIELDS
from epidash.sim.fitting.reporting import REPORTED_SHARE
from epidash.studies.compartmental.schema import MOST_OBSERVED
from epidash.studies.fit.schema import Fit


def numbers_of(
    fit: Fit, best: Mapping[str, float], groups: int, found: Mapping[str, float]
) -> dict[str, float]:
    """The scenario's numbers at the values `found`, with its groups in the order of the `best`."""
    values, numbers = dict(found), {}
    if groups:
        order = sorted(range(1, groups + 1), key=lambda at: best[f"start_{at}"])
        first, *others = ({x: found[f"{x}_{at}"] for x in GROUP_FIELDS} for at in order)
        values |= first | {"S": first["size"] - (not fit.definition.is_recursion)}
        numbers["background"] = found["background"]
        for row, group in enumerate(others):
            group["start"] -= first["start"]
            numbers |= {f"groups.{row}.{name}": x for name, x in group.items()}
    for row in range(len(fit.interventions)):
        numbers[f"interventions.{row}.factor"] = values.get(f"factor_{row + 1}", 1)
    numbers |= {f"initial.{name}": values.get(name, 0) for name in fit.initial}
    return {f"parameters.{name}": values[name] for name in fit.parameters} | numbers


def as_population(fit: Fit, found: Mapping[str, float], groups: int) -> Draft:
    values = {name: float(f"{value:.8g}") for name, value in found.items()}
    fields = fit.model_dump(
        mode="json",
        include={"model", "transmission", "interventions", "ages", "vaccination", "seasonality"},
    )
    zero = 0.0
    if groups:
        first, *others = sorted(
            ({name: values[f"{name}_{at + 1}"] for name in GROUP_FIELDS} for at in range(groups)),
            key=lambda group: group["start"],
        )
        # There, day 0 is the first group's first day.
        zero, recovers = first["start"], not fit.definition.is_recursion
        values |= first | {"S": first["size"] - recovers, "I": int(recovers), "R": 0}
        fields["groups"] = [x | {"start": round(x["start"] - zero, 5)} for x in others]
        fields["background"] = round(values["background"], 6)
    for number, intervention in enumerate(fields["interventions"], start=1):
        intervention["factor"] = values.get(f"factor_{number}", intervention["factor"])

    bins = fit.bins
    shown = slice(None, None, 1 + len(bins.counts) // MOST_OBSERVED)
    label = (
        tr("Data: {compartment}", compartment=fit.compartment) if fit.compartment else tr("Data")
    )
    share = values.get(REPORTED_SHARE, 1)
    observed = {
        "label": label if share == 1 else tr("{label}, over the share reported", label=label),
        "kind": "incidence" if fit.cumulative else "prevalence",
        "days": (bins.middles[shown] - zero).round(3).tolist(),
        "values": [float(f"{value:.6g}") for value in bins.rates[shown] / share],
    }
    # Groups describe the waves that were seen, and say nothing of later ones.
    span = (bins.lasts[-1] - zero) * (1 if groups > 1 else 1.25)
    date = bins.start_date and bins.start_date + datetime.timedelta(round(zero))
    return {
        "study": "population",
        **fields,
        "parameters": {name: values[name] for name in fit.parameters},
        "initial": {name: values[name] for name in fit.initial},
        "days": min(36_500, max(1, math.ceil(span))),
        "start_date": date and date.isoformat(),
        "observed": [observed],
    }
