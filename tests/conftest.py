import shutil
from unittest import mock

import hypothesis
import pytest
from support import SAMPLES

import roadwalls

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def no_workers():
    """Tests run side by side, so there is no core to spare. Those of workers ask for one."""
    with mock.patch("roadwalls.common.workers.cores", return_value=1):
        yield


@pytest.fixture(scope="session")
def demo_plan():
    return roadwalls.plan(SAMPLES / "valley" / "project.toml")


@pytest.fixture(scope="module")
def browser():
    sync_api = pytest.importorskip("playwright.sync_api")
    with sync_api.sync_playwright() as playwright:
        installed = next(
            filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
        )
        for choice in ({"executable_path": installed}, {"channel": "msedge"}, {"channel": "chrome"}):
            try:
                found = playwright.chromium.launch(**choice)
            except sync_api.Error:
                continue
            yield found
            return
        pytest.skip("no Chromium, Chrome or Edge is installed")
