"""Set-up for the tests and the doctests alike."""

import os
import shutil
from collections.abc import Iterator
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from epidash.inputs import downloads
from tests.processes import Redis

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def home(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Path:
    """Every test starts with an empty cache and no uploads."""
    monkeypatch.setenv("EPIDASH_HOME", str(tmp_path / "home"))
    monkeypatch.delenv("EPIDASH_REDIS_URL", raising=False)
    return tmp_path / "home"


@pytest.fixture(scope="session")
def server_home(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """That of the browser tests' server. A test that fills its cache saves them the time."""
    return tmp_path_factory.mktemp("server")


@pytest.fixture(scope="session")
def shared_data() -> Path:
    """Other people's files, which the repository may not hold."""
    folder = Path(__file__).parents[1] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("needs ../shared/data")
    return folder


@pytest.fixture(scope="session")
def fetched(shared_data: Path, tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A home that has the downloadable data."""
    folder = tmp_path_factory.mktemp("fetched")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("EPIDASH_HOME", str(folder))
        downloads.fetch(shared_data)
    return folder


@pytest.fixture
def china(fetched: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("EPIDASH_HOME", str(fetched))


@pytest.fixture
def redis() -> Iterator[Redis]:
    if not shutil.which("redis-server"):
        pytest.skip("needs redis-server on PATH")
    with Redis() as running:
        yield running


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport() -> Iterator[pytest.TestReport]:
    """In CI a skip is a failure, so that a missing browser cannot pass unseen."""
    report = yield
    if report.skipped and os.environ.get("EPIDASH_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"Nothing may skip in CI: {report.longrepr}"
    return report


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    """Browser tests share a browser and a server, so one process takes them.

    The longest, which go through the examples and tutorials, have a second process.
    """
    for item in items:
        if item.path.name in ("test_examples.py", "test_language.py", "test_manual.py"):
            item.add_marker(pytest.mark.xdist_group("examples"))
        elif item.path.parent.name == "browser":
            item.add_marker(pytest.mark.xdist_group("browser"))
