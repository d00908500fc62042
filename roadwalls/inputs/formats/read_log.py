"""What a reader is given, and its log of what it used and what it left unread."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from roadwalls.errors import Advice, InputError, Message, listed
from roadwalls.inputs.formats.frame import unit_name


@dataclass(frozen=True, eq=False)
class InMemory:
    name: str  # stands for it in settings and messages, as <profile DataFrame>
    kind: str  # geometry, table or raster
    value: Any

    @property
    def path(self) -> Path:
        return Path(self.name)


Source = Path | InMemory


@dataclass(eq=False)
class ReadLog:
    path: Path
    used: list[str] = field(default_factory=list)
    left: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)  # those that are not metres
    warnings: list[str] = field(default_factory=list)
    # By part: a warning that applies unless the same file is also read for that part, as a workbook's sheets often are.
    unless_used: dict[str, str] = field(default_factory=dict)

    def error(self, problem: str, *settings: str, advice: Advice | None = None) -> InputError:
        return InputError(problem, *settings, at=self.path, advice=advice)

    def warn(self, problem: str, *settings: str) -> None:
        self.warnings.append(Message(problem, *settings, at=self.path.name))

    def warn_unread(self, what: str, why: str, *settings: str) -> None:
        """Record a part that was not read, and warn of it because it might change the result."""
        self.left.append(what)
        self.warn(f"not read: {what}. {why}", *settings)

    def warn_of_choice(self, choice: str, setting: str, *, unread: str = "") -> None:
        """Warn of a choice that a setting can change. `unread` is the part that was left because of it, if any."""
        said = f"{choice}. To change this, set {setting}."
        if unread:
            self.warn_unread(unread, said, setting)
        else:
            self.warn(said, setting)

    @property
    def what_was_left(self) -> str:
        """A sentence that lists the unread parts of the file, to add to an error message. It is empty if all was read."""
        return f" Left unread in {self.path.name}: {listed(self.left, 8)}." if self.left else ""

    def state_unit(self, what: str, unit_m: float) -> None:
        if unit_m != 1:
            self.units.append(f"{what} in {unit_name(unit_m)}")

    def include(self, other: "ReadLog") -> None:
        self.used = list(dict.fromkeys(self.used + other.used))
        self.left = list(dict.fromkeys(self.left + other.left))
        self.units = list(dict.fromkeys(self.units + other.units))
        self.warnings = list(dict.fromkeys(self.warnings + other.warnings))
        self.unless_used |= other.unless_used


@dataclass(frozen=True, eq=False)
class FromFile:
    """The base class of everything that a reader returns. It holds the log of what was read from the file."""

    read_log: ReadLog

    @property
    def path(self) -> Path:
        return self.read_log.path


def warnings_of(read_logs: Sequence[ReadLog]) -> list[str]:
    used = {(read_log.path, part) for read_log in read_logs for part in read_log.used}
    warnings = []
    for read_log in read_logs:
        warnings += read_log.warnings
        warnings += [text for part, text in read_log.unless_used.items() if (read_log.path, part) not in used]
    return warnings


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
