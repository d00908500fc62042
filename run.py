"""Set up a private environment in .venv, then run the app, the demo, the tests or the linters.

python run.py app | demo | test | lint | lowest
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(SCRIPTS / "python")
PYTEST = ["-m", "pytest", "-q", "-n", "auto", "--maxprocesses", "4", "--dist", "loadfile"]
TASKS = {
    "app": ("all", [[PYTHON, "-m", "roadwalls", "app"]]),
    "demo": ("all", [[PYTHON, "-m", "roadwalls", "demo"]]),
    "test": ("test", [[PYTHON, *PYTEST]]),
    "lint": (
        "test,lint",
        [
            [PYTHON, "-m", "ruff", "check", "."],
            [PYTHON, "-m", "ruff", "format", "--check", "."],
            [PYTHON, "-m", "mypy"],
            [str(SCRIPTS / "lint-imports")],
        ],
    ),
}


def install(extras: str) -> None:
    """Install once for each pyproject.toml, so that later runs need no network."""
    stamp = ENVIRONMENT / f"installed-{extras}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Setting up {ENVIRONMENT} (once; this needs the network)", flush=True)
    if not any(SCRIPTS.glob("pip*")):
        venv.create(ENVIRONMENT, with_pip=True)
    subprocess.run([PYTHON, "-m", "pip", "install", "-q", "-e", f".[{extras}]"], cwd=ROOT, check=True)
    stamp.write_text(wanted)


def test_lowest() -> None:
    """The readers' tests, in an environment of their own, with the lowest versions that pyproject.toml allows."""
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    lowest = [
        each.replace(">=", "==")
        for each in (*project["dependencies"], *project["optional-dependencies"]["las"])
    ]
    environment = ENVIRONMENT / "lowest"
    venv.create(environment, with_pip=True)
    python = str(environment / SCRIPTS.name / "python")
    subprocess.run(
        [python, "-m", "pip", "install", "-q", *lowest, "hypothesis", "openpyxl", "pytest", "pytest-xdist"],
        check=True,
    )
    subprocess.run([python, *PYTEST, "tests/inputs"], cwd=ROOT, check=True)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script may be started by any Python
        print("roadwalls needs Python 3.11 or later.", file=sys.stderr)
        return 2
    if not arguments or arguments[0] not in (*TASKS, "lowest"):
        print(__doc__, file=sys.stderr)
        return 2
    try:
        if arguments[0] == "lowest":
            test_lowest()
            return 0
        extras, commands = TASKS[arguments[0]]
        install(extras)
        for command in commands:
            subprocess.run(command + arguments[1:], cwd=ROOT, check=True)
    except subprocess.CalledProcessError as failure:
        return failure.returncode
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
