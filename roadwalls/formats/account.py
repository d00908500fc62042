"""What a reader used of a file, and what it left."""

from dataclasses import dataclass, field
from pathlib import Path

from roadwalls.formats.frame import unit_name


@dataclass(eq=False)
class Account:
    path: Path
    used: list[str] = field(default_factory=list)
    left: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)  # those that are not metres
    warnings: list[str] = field(default_factory=list)

    def warn(self, text: str) -> None:
        self.warnings.append(f"{self.path.name}: {text}")

    def leave_aloud(self, what: str, why: str) -> None:
        """For a part that might bear on the answer."""
        self.left.append(what)
        self.warn(f"not read: {what}. {why}")

    def state_unit(self, what: str, unit_m: float) -> None:
        if unit_m != 1:
            self.units.append(f"{what} in {unit_name(unit_m)}")

    def include(self, other: "Account") -> None:
        self.used = list(dict.fromkeys(self.used + other.used))
        self.left = list(dict.fromkeys(self.left + other.left))
        self.units = list(dict.fromkeys(self.units + other.units))
        self.warnings = list(dict.fromkeys(self.warnings + other.warnings))


@dataclass(frozen=True, eq=False)
class FromFile:
    """Something that a reader gives."""

    account: Account

    @property
    def path(self) -> Path:
        return self.account.path


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
