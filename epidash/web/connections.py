"""What waitress refuses before the app sees it is answered in the HTTP API's JSON too."""

import contextlib
import json
from typing import Any

from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.task import ErrorTask
from waitress.utilities import Error

from epidash import settings
from epidash.errors import machine_fault
from epidash.i18n import tr


class _NoRoom(Error):
    code, reason = 507, "Insufficient Storage"


class _Parser(HTTPRequestParser):
    def received(self, data: bytes) -> int:
        try:
            return super().received(data)
        except OSError as error:
            # A large body waits in a temporary file.
            cause = machine_fault(error) or tr("The disk is full, or has no temporary folder.")
            self.error, self.completed = (
                _NoRoom(tr("The request cannot be stored. {cause}", cause=cause)),
                True,
            )
            return len(data)

    def close(self) -> None:
        with contextlib.suppress(OSError):
            super().close()


class _Refusal(ErrorTask):
    def execute(self) -> None:
        error = self.request.error
        message = _too_large() if error.code == 413 else error.body
        body = json.dumps({"error": message, "problems": []}).encode()
        self.status = f"{error.code} {error.reason}"
        self.response_headers.append(("Content-Type", "application/json"))
        self.set_close_on_finish()
        self.content_length = len(body)
        self.write(body)


class Channel(HTTPChannel):
    parser_class: Any = _Parser
    error_task_class: Any = _Refusal


def _too_large() -> str:
    return tr(
        "The request is too large. The limit is {largest_upload:,} bytes for a file ({name}), and "
        "{largest_scenario:,} for a scenario ({other_name}).",
        largest_upload=settings.largest_upload(),
        name=settings.UPLOAD_MB.name,
        largest_scenario=settings.largest_scenario(),
        other_name=settings.SCENARIO_KB.name,
    )
