"""Messages, which are shared with the command line, as the page words them."""

import re

ON_THE_PAGE = {
    "give one with --profile": "add a file of design levels",
    "--centreline and --terrain": "the centreline and the terrain",
    "Give --centreline FILE, or set inputs.centreline in the project file": "Add its file, or say which file it is",
    "Give --terrain the file": "Use the file",
    ". `roadwalls inspect`": ". Its card",
    "`roadwalls inspect`": "its card",
    "Place one with [[culvert]]": "Mark one on the plan",
    "under [ground] or by zone": "under Settings, or mark them on the plan",
    "Give your own with estimate.rates": "Give your own under Rates",
}


def for_the_page(message: str) -> str:
    for ours, theirs in ON_THE_PAGE.items():
        message = message.replace(ours, theirs)
    return message


def as_refusal(error: Exception) -> str:
    """Beside a field, which already shows the place in the project file."""
    message = re.sub(r"\b(zone|work|culvert)\[\d+\](\.|: )", "", str(error))
    return re.sub(r", unable to parse string as an? \w+", "", message)
