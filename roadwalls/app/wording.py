"""Messages as the app shows them, with advice that names its screens and not the command line's flags."""

from roadwalls.errors import Advice, Message, RoadwallsError
from roadwalls.settings.base import InvalidSettingsError

ADVICE_IN_APP = {
    Advice.GIVE_CENTRELINE: "Add the centreline's file, or say which file it is. Each file's card shows how it is read.",
    Advice.GIVE_TERRAIN: "Add its file, or say which file it is.",
    Advice.GIVE_PROFILE: "Add a file of design levels.",
    Advice.GIVE_RATES: "Give your own under Rates.",
    Advice.GIVE_FILES: "Add a centreline or terrain under Files.",
    Advice.GIVE_BARE_GROUND: "Use the file of the bare ground, or use both, the more trusted first.",
    Advice.GIVE_TESTED_GROUND: "Set tested figures under Settings, or mark them on the plan.",
    Advice.PLACE_CULVERT: "Mark one on the plan.",
    Advice.CHECK_SWAPPED: "Are the centreline and the terrain swapped?",
    Advice.INSPECT_FILE: "Each file's card shows what it holds, and what was left unread.",
    Advice.START_PROJECT: "Start a new project instead.",
    Advice.PLAN_SEVERAL_ROADS: "Make a project for each road.",
    Advice.CHOOSE_OTHER_FOLDER: "Or copy the project to another folder.",
}


def in_app_words(message: str) -> str:
    """Return the message with the app's advice in place of the terminal's. Plain text is returned as it is."""
    if isinstance(message, Message) and message.advice:
        return f"{Message(message.problem, at=message.place)} {ADVICE_IN_APP[message.advice]}"
    return str(message)


def beside_a_field(error: RoadwallsError) -> str:
    """Return the message to show beside a refused value. It has no prefix such as zone[2], since the dialog shows which is meant."""
    if isinstance(error, InvalidSettingsError):
        return str(Message(" ".join(error.problems_within_entry), at=error.message.place))
    return in_app_words(error.message)
