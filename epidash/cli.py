"""The `epidash` command. Each subcommand imports only what it needs."""

import argparse
import contextlib
import io
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from epidash.errors import InputError, RunError, machine_fault
from epidash.formatting import all_of
from epidash.i18n import languages, tr
from epidash.paths import DEFAULT_HOST, DEFAULT_PORT
from epidash.version import __version__

BAD_INPUT, FAILED, INTERRUPTED = 2, 1, 130


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # JSON is UTF-8, and a redirected stream on Windows would refuse letters such as λ.
        sys.stdout.reconfigure(encoding="utf-8")
    with languages.reading_in(options.language):
        return _perform(options)


def _perform(options: argparse.Namespace) -> int:
    try:
        options.action(options)
        sys.stdout.flush()
    except InputError as error:
        return _fail(str(error), BAD_INPUT)
    except RunError as error:
        return _fail(str(error), FAILED)
    except KeyboardInterrupt:
        return _fail(
            tr("Stopped. Finished tasks are kept, and the same command resumes."), INTERRUPTED
        )
    except Exception as error:
        fault = tr("This is a fault in epidash: {error}. Please report it.", error=repr(error))
        return _fail(machine_fault(error) or fault, FAILED)
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="epidash",
        description="Explore how epidemics spread. With no command, serve the dashboard.",
        epilog="EPIDASH_HOME is the folder for the cache, uploads and downloaded data.",
    )
    parser.add_argument("--version", action="version", version=f"epidash {__version__}")
    parser.add_argument("--host", default=DEFAULT_HOST, help="address to serve on (%(default)s)")
    parser.add_argument("--port", type=int, default=DEFAULT_PORT, help="port (%(default)s)")
    parser.set_defaults(action=_serve)
    commands = parser.add_subparsers(title="commands", metavar="")

    run = commands.add_parser("run", help="run a scenario, and print or save its result")
    run.add_argument("scenario", metavar="FILE_OR_LINK", help="a JSON file, or a link in quotes")
    run.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="write summary.json, scenario.json and a CSV for each table here",
    )
    run.add_argument(
        "--report",
        type=Path,
        nargs="?",
        const=Path(),
        metavar="FILE",
        help="write a self-contained HTML report: by default report.html, in DIR",
    )
    run.set_defaults(action=_run)

    link = commands.add_parser("link", help="print a scenario's link")
    link.add_argument("scenario", metavar="FILE", help="a JSON file")
    link.set_defaults(action=_link)

    worker = commands.add_parser("worker", help="compute the tasks sent to EPIDASH_REDIS_URL")
    worker.add_argument("--check", action="store_true", help="only ask if one runs on this machine")
    worker.set_defaults(action=_work)

    prepare = commands.add_parser("prepare", help="compile every kernel now, not at its first use")
    prepare.set_defaults(action=_prepare)

    data = commands.add_parser("data", help="manage the downloadable data")
    actions = data.add_subparsers(title="commands", metavar="fetch", required=True)
    fetch = actions.add_parser("fetch", help="get China's measured trips of early 2020")
    fetch.add_argument(
        "--from", dest="source", type=Path, metavar="DIR", help="copy the files from this folder"
    )
    fetch.set_defaults(action=_fetch)
    for each in (parser, run, link, fetch):
        each.add_argument(
            "--language",
            type=_language,
            metavar="TAG",
            default=languages.ENGLISH if each is parser else argparse.SUPPRESS,
            help="of messages, reports and saved tables: " + ", ".join(languages.offered()),
        )
    return parser


def _language(tag: str) -> languages.Language:
    try:
        return languages.named(tag)
    except LookupError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _say(text: str) -> None:
    print(languages.translated(text), file=sys.stderr)


def _serve(options: argparse.Namespace) -> None:
    from epidash.web.serving import Wsgi, serve

    def load() -> Wsgi:
        from epidash.web.server import create_app

        return create_app().server

    serve(options.host, options.port, load)


def _run(options: argparse.Namespace) -> None:
    from epidash.api import Result
    from epidash.jobs import limits
    from epidash.jobs.job import Job
    from epidash.scenarios import export, loading

    job = Job.within(limits.LOCAL, loading.read(options.scenario))
    report = (options.out or Path()) / "report.html" if options.report == Path() else options.report
    # Before the run, so that a mistyped folder does not cost an hour.
    for flag, folder in {"--out": options.out, "--report": report and report.parent}.items():
        if folder:
            with _writing(flag, folder):
                folder.mkdir(parents=True, exist_ok=True)
    if not job.is_quick():
        _say(tr("Starting: {estimate}", estimate=job.estimate()))
    result = Result.of(job.run(_Reporter()), options.language.tag)
    if options.out:
        with _writing("--out", options.out):
            result.save(options.out)
    if report:
        with _writing("--report", report):
            result.save_report(report)
    if sys.stderr.isatty():
        print("\x1b[K", end="", file=sys.stderr)
    for note in result.notes:
        _say(tr("Note: {note}", note=note))
    written = all_of(str(path) for path in (options.out, report) if path)
    _say(tr("Done. Wrote {paths}.", paths=written) if written else tr("Done."))
    print(export.json_text(result.summary), end="")


@contextlib.contextmanager
def _writing(flag: str, path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        kind = RunError if machine_fault(error) else InputError
        raise kind(
            tr(
                "{flag}: cannot write to {path}: {cause}.",
                flag=flag,
                path=path,
                cause=error.strerror,
            )
        ) from error


def _link(options: argparse.Namespace) -> None:
    from epidash.api import load
    from epidash.inputs import uploads
    from epidash.scenarios.export import files_of
    from epidash.scenarios.link import full_link

    for file in files_of(scenario := load(options.scenario)):
        if not uploads.is_stored(file.sha256):
            raise RunError(
                tr("A link needs {name} to be stored under EPIDASH_HOME.", name=file.name)
            )
    print(full_link(scenario.as_draft()))


def _work(options: argparse.Namespace) -> None:
    from epidash.jobs import worker

    if options.check:
        worker.check()
    else:
        worker.work()


def _prepare(options: argparse.Namespace) -> None:
    from epidash.jobs import warmup

    _say(tr("Compiling the kernels. The first time, this takes about a minute."))
    warmup.warm_all()


def _fetch(options: argparse.Namespace) -> None:
    from epidash.inputs import downloads

    say = _Reporter()
    downloads.fetch(
        options.source,
        lambda done, count: say(tr("{done} of {count} files", done=done, count=count)),
    )
    _say(tr("Done. The region china-baidu is ready, in {folder}.", folder=downloads.folder()))


class _Reporter:
    """Prints progress on stderr: in place on a terminal, and a line a second in a log."""

    def __init__(self) -> None:
        self._next = 0.0

    def __call__(self, progress: object) -> None:
        progress = languages.translated(str(progress))
        if sys.stderr.isatty():
            print(f"\x1b[K{progress}", end="\r", file=sys.stderr, flush=True)
        elif time.monotonic() >= self._next:
            self._next = time.monotonic() + 1
            print(progress, file=sys.stderr, flush=True)


def _fail(message: str, status: int) -> int:
    print(f"epidash: {languages.translated(message)}", file=sys.stderr)
    return status
