"""Messages for the user, and the exceptions that carry them."""

import difflib
from collections.abc import Iterable
from enum import Enum
from pathlib import Path
from typing import NamedTuple, Self


class Place(NamedTuple):
    """Where a problem is."""

    source: str | Path  # a file's path or name, or what stands for a file, such as "Settings"
    within: str = ""  # such as "line 12"

    def __str__(self) -> str:
        return f"{self.source}, {self.within}" if self.within else str(self.source)


class Advice(Enum):
    """What the user should do about a problem, where that differs between the terminal and the app.

    Each has the terminal's words, and then the settings that it changes. app/wording.py has the app's words.
    """

    GIVE_CENTRELINE = (
        "Give --centreline FILE, or set inputs.centreline in the project file. `roadwalls inspect` shows how a file is read.",
        "inputs.centreline",
    )
    GIVE_TERRAIN = "Give --terrain FILE, or set inputs.terrain in the project file.", "inputs.terrain"
    GIVE_PROFILE = "Give one with --profile.", "inputs.profile"
    GIVE_RATES = "Give your own with estimate.rates.", "estimate.rates"
    GIVE_FILES = ("Give a centreline with --centreline, and terrain with --terrain.",)
    GIVE_BARE_GROUND = (
        "Give --terrain the file of the bare ground, or give both, the more trusted first.",
        "inputs.terrain",
    )
    GIVE_TESTED_GROUND = "Set tested figures under [ground] or by zone.", "ground"
    PLACE_CULVERT = "Place one with [[culvert]].", "culvert"
    CHECK_SWAPPED = "Are --centreline and --terrain swapped?", "inputs.centreline", "inputs.terrain"
    INSPECT_FILE = ("`roadwalls inspect` shows what a file holds, and what was left unread.",)
    START_PROJECT = ("`roadwalls init` writes a file to start from.",)
    PLAN_SEVERAL_ROADS = ("Plan it with `roadwalls plan`.",)
    CHOOSE_OTHER_FOLDER = ("Or choose another --out.",)

    def __init__(self, in_terminal: str, *settings: str) -> None:
        self.in_terminal, self.settings = in_terminal, settings


class Message(str):
    """An error or a warning. As a string, it is the whole message in the terminal's words.

    It also keeps its parts, so that the app can use its own words and can find the field to change:

        Message("it has no CRS. Set inputs.crs.", "inputs.crs", at=path)
        Message("Rates are illustrative.", advice=Advice.GIVE_RATES)

    `problem` never names a command or a flag: those belong in an Advice. `settings` are the dotted keys that
    it names. `at` is a Place, or a file. Joining or formatting a Message gives a string without these parts.
    """

    problem: str
    settings: tuple[str, ...]
    place: Place | None
    advice: Advice | None

    def __new__(cls, problem: str, *settings: str, at: object = None, advice: Advice | None = None) -> Self:
        if isinstance(problem, Message):  # it is being given a place, or more settings
            settings, at, advice = (*problem.settings, *settings), at or problem.place, advice or problem.advice
            problem = problem.problem
        place = at if at is None or isinstance(at, Place) else Place(str(at))
        text = f"{place}: {problem}" if place else problem
        self = super().__new__(cls, f"{text} {advice.in_terminal}" if advice else text)
        self.problem, self.place, self.advice = problem, place, advice
        self.settings = tuple(dict.fromkeys(settings + (advice.settings if advice else ())))
        return self


class RoadwallsError(Exception):
    """The root exception. It takes the arguments of a Message, and its text is that whole message."""

    def __init__(
        self, problem: str = "", *settings: str, at: object = None, advice: Advice | None = None
    ) -> None:
        self.message = Message(problem, *settings, at=at, advice=advice)
        super().__init__(str(self.message))


class InputError(RoadwallsError):
    """An input cannot be used. The message names the file, the place, the cause and the cure."""


class UnreadableError(InputError):
    """A file cannot be read in the format that it seemed to have."""


class OutOfRangeError(InputError):
    """A value lies outside the range in which a formula is valid."""


class OutputError(RoadwallsError):
    """The outputs could not be written. The last good ones are left as they were."""


def missing_extra(purpose: str, extra: str) -> InputError:
    return InputError(f'{purpose} needs the "{extra}" extra. Install it with: pip install "roadwalls[{extra}]"')


def listed(choices: Iterable[object], most: int = 30) -> str:
    """Join names with commas. Any beyond the first `most` are only counted."""
    names = [str(choice) for choice in choices]
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def nearest_hint(word: str, choices: Iterable[str]) -> str:
    """Return a sentence that suggests the nearest choice, or lists the choices when none is near."""
    known = list(choices)
    close = difflib.get_close_matches(word, known, n=1, cutoff=0.6)
    return f"Did you mean {close[0]}?" if close else f"The choices are: {listed(known)}."
