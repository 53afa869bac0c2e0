"""What a starting server does ahead of its visitors, without holding up the first page."""

import contextlib
import threading

from flask import Flask

from epidash.errors import RunError
from epidash.i18n import tr
from epidash.i18n.languages import translated
from epidash.jobs import warmup
from epidash.jobs.job import Job
from epidash.scenarios.loading import validate
from epidash.views.tabs import TABS


class Preparation:
    """Caches each tab's opening result, then loads the other kernels."""

    def __init__(self, server: Flask) -> None:
        self._doing = ""
        server.add_url_rule("/_preparing", "preparing", lambda: {"doing": translated(self._doing)})

    def start(self) -> None:
        self._doing = tr("Preparing the tabs.")
        threading.Thread(target=self._prepare, name="epidash-prepare", daemon=True).start()

    def _prepare(self) -> None:
        try:
            # With no worker yet, the first visitor's own run will say so.
            with contextlib.suppress(RunError):
                for tab in TABS.values():
                    self._doing = tr("Preparing the {name} tab.", name=tab.label)
                    Job(validate(tab.first_draft())).run()
            self._doing = tr("Preparing the remaining simulation engines.")
            warmup.warm_all()
        finally:
            self._doing = ""
