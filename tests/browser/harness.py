"""A real server and a real browser, for the browser tests and the page's benchmark."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

SETTLED = "body[data-state=done], body[data-state=cached]"


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


def launch(playwright):
    flags = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    return playwright.chromium.launch(executable_path=find_chromium(), args=flags)


class Server:
    """`epidash` in a process of its own, on a free loopback port."""

    def __init__(self, home, port=0, **settings):
        self.home = Path(home)
        self.process = subprocess.Popen(
            [sys.executable, "-m", "epidash", "--port", str(port)],
            env={**os.environ, "EPIDASH_HOME": str(home), "EPIDASH_PREPARE": "0", **settings},
            stdout=subprocess.PIPE,
            text=True,
        )
        found = re.search(r"http://127\.0\.0\.1:(\d+)", self.process.stdout.readline())
        self.url, self.port = found[0], int(found[1])

    def address(self, link):
        """The same link, on this server."""
        return re.sub(r"^http://[^/]+", self.url, link)

    def stop(self):
        self.process.kill()
        self.process.communicate()

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.stop()
