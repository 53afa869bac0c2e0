"""The ways in which a valid scenario can fail by itself, on any machine and at every try."""

from typing import Any

from epidash.errors import RunError
from epidash.i18n import declared
from epidash.messages import Message

FAILURES = {
    "bad_rate": "A transition's rate is negative or has no value on day {day:.4g}.",
    "bad_rate_by": "A transition's rate is negative or has no value by day {day:g}.",
    "rate_runs_away": "A rate has no value or grows without bound near day {day:.4g}.",
    "not_solved": "The equations could not be solved past day {day:.4g}.",
    "too_many_steps": "{method} needs too many steps after day {day:.4g}. Use auto.",
    "too_many_spells": (
        "The measures switch over {most:,} times by day {day:.4g}. Set their levels further apart."
    ),
    "no_steady_vectors": "The vectors have no steady number. Give vectors_per_person.",
    "no_simple_graph": (
        "These degrees leave so little room that no simple graph was found. Lower the cutoff."
    ),
    "not_balanced": (
        "The trips could not be balanced. Turn balancing off to run with them as they are."
    ),
    "fit_not_solved": "The model cannot be solved at any values tried. Check its rates and ties.",
    "too_many_clusters": "This makes over {most} clusters. Raise the separation.",
}


class SimulationError(RunError):
    """It follows from the scenario, so the cache may keep its `message`, as it keeps a result."""

    def __init__(self, code: str, /, **values: Any) -> None:
        super().__init__(declared(FAILURES[code]).format(**values))
        self.message = Message(code, **values)

    def __reduce__(self) -> tuple[Any, ...]:
        # A caller's process pool sends it back as a plain `RunError`.
        return RunError, self.args
