"""How long work tells a terminal where it has got to."""

from collections.abc import Callable

# The stage's name, and the share of it that is done.
Progress = Callable[[str, float], None]


def silent(stage: str, share: float) -> None:
    """Report to nobody."""
