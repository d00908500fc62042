"""Every error that roadwalls raises on purpose."""

import difflib
from collections.abc import Iterable


class RoadwallsError(Exception):
    """The root exception. Its text is one whole message for the user."""


class InputError(RoadwallsError):
    """An input cannot be used. The message names the file, the place, the cause and the cure."""


class UnreadableError(InputError):
    """A file does not open as the format that it was taken for."""


class OutOfRangeError(InputError):
    """A value lies outside the range in which a formula holds."""


class OutputError(RoadwallsError):
    """The outputs could not be written. The last good ones are left as they were."""


def missing_extra(purpose: str, extra: str) -> InputError:
    return InputError(f'{purpose} needs the "{extra}" extra. Install it with: pip install "roadwalls[{extra}]"')


def listed(choices: Iterable[object], most: int = 30) -> str:
    names = [str(choice) for choice in choices]
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def nearest_hint(word: str, choices: Iterable[str]) -> str:
    """A sentence that suggests the nearest choice, or lists them when none is near."""
    known = list(choices)
    close = difflib.get_close_matches(word, known, n=1, cutoff=0.6)
    return f"Did you mean {close[0]}?" if close else f"The choices are: {listed(known)}."
