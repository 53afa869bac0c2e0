"""Explore how epidemics spread. `epidash.run(scenario)` gives the numbers that the page shows."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from epidash.errors import InputError, RunError
from epidash.version import __version__ as __version__

if TYPE_CHECKING:
    from epidash.api import Progress, Result, Scenario, load, run

__all__ = ["InputError", "Progress", "Result", "RunError", "Scenario", "load", "run"]


def __getattr__(name: str) -> Any:
    # The engine takes a second to import, which `epidash --help` should not pay.
    if name in __all__:
        return getattr(import_module("epidash.api"), name)
    raise AttributeError(f"module 'epidash' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
