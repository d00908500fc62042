import os
import subprocess
import sys

import pytest
from support import ROOT


class RunningApp:
    """`roadwalls app` in a process of its own, with `home` as the user's folder."""

    def __init__(self, home, *arguments):
        self.process = subprocess.Popen(
            [sys.executable, "-m", "roadwalls", "app", "--no-browser", *map(str, arguments)],
            env={**os.environ, "HOME": str(home), "USERPROFILE": str(home), "PYTHONPATH": str(ROOT)},
            cwd=home,
            stdout=subprocess.PIPE,
            text=True,
        )
        self.home, self.address = home, self.process.stdout.readline().split()[-1]

    def kill(self):
        self.process.kill()
        self.process.communicate()


@pytest.fixture(scope="module")
def start_app():
    started = []

    def start(home, *arguments):
        started.append(RunningApp(home, *arguments))
        return started[-1]

    yield start
    for app in started:
        if app.process.poll() is None:
            app.kill()
