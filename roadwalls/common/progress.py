"""How a long task reports its progress."""

from collections.abc import Callable

# It is called with the stage's name, and the fraction of that stage that is done.
Progress = Callable[[str, float], None]


def silent(stage: str, share: float) -> None:
    """Ignore a progress report."""
