"""The Python interface."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from epidash.core import result
from epidash.core.scenario import Scenario
from epidash.errors import InputError, Problem, RunError, ScenarioError, excerpt
from epidash.i18n import languages, tr
from epidash.i18n.languages import localised, translated
from epidash.inputs import atomic
from epidash.jobs import limits
from epidash.jobs.job import Job
from epidash.jobs.progress import Progress
from epidash.scenarios import export
from epidash.scenarios.link import full_link
from epidash.scenarios.loading import Source, load, read
from epidash.views.wording import in_words

__all__ = ["Progress", "Result", "Scenario", "load", "run"]


@dataclass(frozen=True, eq=False, repr=False)
class Result(result.Result):
    """A flat `summary`, named `tables` and `notes`, which can draw and save themselves.

    The charts are imported when they are first wanted, since most scripts never draw.
    """

    notes: tuple[str, ...] = ()
    language: str = "en"
    """Of the notes, the figures, the report and the saved files."""

    @classmethod
    def of(cls, computed: result.Result, language: str = "en") -> Self:
        with _reading_in(language):
            said = in_words(computed)
            words = {"summary": localised(said.summary), "notes": tuple(localised(said.notes))}
        return cls(**vars(said) | words, language=language)

    @property
    def link(self) -> str:
        """The scenario's link, for the default host and port."""
        return full_link(self.scenario.as_draft())

    def figure(self, name: str | None = None) -> Any:
        """One of the page's charts as a Plotly figure: the main one, unless another is named."""
        from epidash.views.tabs import TABS

        charts = {x.name: x for x in TABS[self.scenario.study].charts_of(self) if not x.is_sheet}
        if (name := name or next(iter(charts), "")) not in charts:
            raise InputError(
                tr(
                    "There is no chart {name}, only {names}.",
                    name=excerpt(name),
                    names=", ".join(charts),
                )
            )
        with _reading_in(self.language):
            return charts[name].figure(self)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write what `epidash run --out` does."""
        with _reading_in(self.language):
            export.save(self, Path(folder))

    def save_report(self, path: str | os.PathLike[str]) -> None:
        """Write a self-contained HTML report."""
        from epidash.views.report import contents as reports

        with _reading_in(self.language):
            atomic.write(Path(path), reports.full(self).encode())

    def _repr_html_(self) -> str:
        from epidash.views.report import contents as reports

        with _reading_in(self.language):
            return reports.for_notebook(self)


@contextmanager
def _reading_in(tag: str) -> Iterator[None]:
    """Errors that are raised inside are put into the language too."""
    try:
        language = languages.named(tag)
    except LookupError as error:
        raise InputError(str(error)) from None
    with languages.reading_in(language):
        try:
            yield
        except ScenarioError as error:
            error.problems = tuple(Problem(x, translated(y)) for x, y in error.problems)
            raise
        except (InputError, RunError) as error:
            error.args = tuple(localised(error.args))
            raise


def run(
    scenario: Source, *, progress: Callable[[Progress], None] | None = None, language: str = "en"
) -> Result:
    """Run a scenario on all cores, reusing any of its tasks that the cache holds.

    `scenario` is a dict, the path of a JSON file, a link or a `Scenario`. `progress` is called
    about ten times a second. Bad input raises `InputError`. `language` may be "pt-BR".

    >>> result = run({"study": "population", "parameters": {"beta": 0.5, "gamma": 0.1}})
    >>> round(result.summary["herd_immunity"], 6)
    0.8
    """
    with _reading_in(language):
        job = Job.within(limits.LOCAL, read(scenario))
        return Result.of(job.run(progress) if progress else job.run(), language)
