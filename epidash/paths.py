"""Where epidash serves, keeps what it writes, and finds what it ships."""

import os
from pathlib import Path

import platformdirs

DEFAULT_HOST = "127.0.0.1"
DEFAULT_PORT = 8050
PACKAGE = Path(__file__).resolve().parent


def home() -> Path:
    """The folder of the cache and the uploads: `EPIDASH_HOME`, or the user's data folder."""
    chosen = os.environ.get("EPIDASH_HOME")
    return (
        Path(chosen).expanduser().absolute() if chosen else platformdirs.user_data_path("epidash")
    )


def bundled(folder: str) -> Path:
    """`assets` or `data`: inside the package in a wheel, beside it in a checkout."""
    installed = PACKAGE / folder
    return installed if installed.is_dir() else PACKAGE.parent / folder
