"""The Python interface."""

from collections.abc import Callable

from epidash.jobs import limits
from epidash.jobs.job import Job
from epidash.jobs.progress import Progress
from epidash.studies.contract import Scenario
from epidash.studies.loading import Source, load
from epidash.studies.result import Result

__all__ = ["Progress", "Result", "Scenario", "load", "run"]


def run(scenario: Source, *, progress: Callable[[Progress], None] | None = None) -> Result:
    """Run a scenario on all cores, reusing any of its tasks that the cache holds.

    `scenario` is a dict, the path of a JSON file, a link or a `Scenario`. `progress` is called
    about ten times a second. Bad input raises `InputError`.

    >>> result = run({"study": "population", "parameters": {"beta": 0.5, "gamma": 0.1}})
    >>> round(result.summary["herd_immunity"], 6)
    0.8
    """
    job = Job.within(limits.LOCAL, load(scenario))
    return job.run(progress) if progress else job.run()
