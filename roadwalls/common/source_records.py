"""Records of where a plan's data came from: an input file, or an item in a schedule of rates."""

from typing import NamedTuple

from roadwalls.errors import listed


class InputFile(NamedTuple):
    """One input of a plan, with its read log: what was used from it, and what was left out."""

    path: str  # as the project names it
    sha256: str
    used: tuple[str, ...] = ()
    left: tuple[str, ...] = ()
    units: tuple[str, ...] = ()  # any that are not metres

    @property
    def text(self) -> str:
        parts = (("Used", self.used), ("Left", self.left), ("Units", self.units))
        read_log = "".join(f" {title}: {listed(texts)}." for title, texts in parts if texts)
        return f"{self.path} (SHA-256 {self.sha256[:16]}).{read_log}"


class AgencyItem(NamedTuple):
    """An item of work in an agency's schedule of rates. A field that the schedule does not give is empty."""

    number: str = ""
    wording: str = ""
    quoted_rate: str = ""  # with its unit, if that differs from our unit
