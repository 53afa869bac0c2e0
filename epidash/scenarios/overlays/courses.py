"""A run's people against time: those of the site that it charts, if any, or else everyone."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from epidash.core.result import Result
from epidash.messages import Message, Text


class Course(NamedTuple):
    """`people` has a column for each compartment. `place` is empty for everyone together."""

    place: Text
    people: pd.DataFrame
    susceptible: pd.Series
    infected: pd.Series
    incidence: pd.DataFrame
    population: float


def course_of(result: Result) -> Course | None:
    """None for a study without compartments."""
    model, tables = getattr(result.scenario, "definition", None), result.tables
    if model is None or "curves" not in tables:
        return None
    people = tables.get("site_curves", tables["curves"])
    susceptible, infected, hosts = (
        people[list(model.names(rows))].sum(axis=1)
        for rows in (model.susceptible_rows, model.infected_rows, model.host_rows)
    )
    if "site_curves" not in tables:
        everyone = result.summary["population" if "population" in result.summary else "vertices"]
        return Course("", people, susceptible, infected, tables["incidence"], everyone)
    days = np.arange(int(people["day"].iloc[-1]) + 1)
    new = np.diff(np.interp(days, people["day"], people["cumulative_infections"]))
    incidence = pd.DataFrame({"day": days[1:], "new_infections": np.maximum(new, 0)})
    site = Message("site_number", site=vars(result.scenario)["charted_site"])
    return Course(site, people, susceptible, infected, incidence, hosts.iloc[0])
