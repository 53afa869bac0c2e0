"""What the page can take away from the result on show."""

import base64
from urllib.parse import urlsplit

from epidash.core.result import Result
from epidash.errors import InputError
from epidash.i18n import tr
from epidash.jobs.job import Job
from epidash.scenarios import export, loading, snippets
from epidash.views.report import contents as reports
from epidash.views.tabs import TABS
from epidash.views.wording import in_words
from epidash.web.answers import Message


def answer(request: Message) -> Message:
    """A file for Dash's download or, for the `kind` code, the snippets."""
    scenario, kind = loading.validate(loading.read_link(request["shown"])), request["kind"]
    if kind == "code":
        return {
            "python": snippets.python_lines(scenario),
            "shell": snippets.shell_command(scenario, request["shown"]),
        }
    job = Job(scenario)
    # A chart's table is what the chart shows, even of a run that is not over.
    result = job.whole_result() or (job.result() if kind == "csv" else None)
    if result is None:
        raise InputError(tr("The cache does not have all of this result. Run it, then try again."))
    result = in_words(result)
    if kind == "csv":
        return _table(result, request)
    if kind == "zip":
        return _file(export.zipped(result), f"{scenario.study}-results.zip", "application/zip")
    link = request["shown"] if urlsplit(request["shown"]).scheme in ("http", "https") else None
    return _file(reports.full(result, link).encode(), f"{scenario.study}-report.html", "text/html")


def _table(result: Result, request: Message) -> Message:
    study = result.scenario.study
    chart = next((x for x in TABS[study].charts_of(result) if x.name == request["chart"]), None)
    if chart is None:
        raise InputError(tr("This chart is not part of the result."))
    text = export.csv_text(chart.table(result, request.get("place")))
    # Excel reads accents rightly only after a byte-order mark.
    content = text.encode("ascii" if text.isascii() else "utf-8-sig")
    return _file(content, f"{study}-{chart.name}.csv", "text/csv")


def _file(content: bytes, name: str, kind: str) -> Message:
    encoded = base64.b64encode(content).decode()
    return {"content": encoded, "base64": True, "filename": name, "type": kind}
