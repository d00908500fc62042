import ast
import pickle
import re

import pytest
from support import ROOT

from roadwalls.app.wording import beside_a_field, in_app_words
from roadwalls.errors import Advice, InputError, Message, Place
from roadwalls.settings.base import dotted_keys, validate
from roadwalls.settings.project import Settings

COMMAND_OR_FLAG = re.compile(r"(?<![\w-])--[a-z]+\b(?!-)|`roadwalls \w+")


@pytest.mark.parametrize("advice", Advice)
def test_the_app_has_its_own_words_for_every_advice(advice):
    message = Message("it is wrong.", at=Place("a.csv", "line 3"), advice=advice)
    assert message == f"a.csv, line 3: it is wrong. {advice.in_terminal}"
    shown = in_app_words(message)
    assert shown.startswith("a.csv, line 3: it is wrong. ") and advice.in_terminal not in shown
    assert not COMMAND_OR_FLAG.search(shown)
    assert set(message.settings) <= set(dotted_keys(Settings))


def test_a_users_text_is_never_reworded():
    text = "it has no layer 'give one with --profile'."
    assert in_app_words(Message(text, at="zone[1].csv")) == f"zone[1].csv: {text}"
    assert beside_a_field(InputError(text, at="zone[1].csv")) == f"zone[1].csv: {text}"


def test_only_an_advice_names_a_command_or_a_flag():
    # These are printed in the terminal, or written in a new project file, and are never shown in the app.
    terminal_only = ("Leave out --port", ": write KEY=VALUE", "--set ")
    found = []
    for package in ("inputs", "settings", "app", "design"):
        for file in (ROOT / "roadwalls" / package).rglob("*.py"):
            nodes = list(ast.walk(ast.parse(file.read_text("utf-8"))))
            docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
            texts = [n.value for n in nodes if isinstance(n, ast.Constant) and n not in docstrings]
            found += [text for text in texts if isinstance(text, str) and COMMAND_OR_FLAG.search(text)]
    assert [text for text in found if not any(words in text for words in terminal_only)] == []


@pytest.mark.parametrize(
    ("zone", "in_terminal", "in_app"),
    [
        (
            {"ground": {"phi_deg": "steep"}},
            "zone[2].ground.phi_deg = steep: it should be a valid number.",
            "ground.phi_deg = steep: it should be a valid number.",
        ),
        ({"from": 9, "to": 5}, "zone[2]: to (5) must be beyond from (9).", "to (5) must be beyond from (9)."),
    ],
)
def test_a_refusal_beside_a_field_leaves_out_the_number_of_the_zone(zone, in_terminal, in_app):
    with pytest.raises(InputError) as raised:
        validate(Settings, {"zone": [{}, zone]}, "Not saved")
    error = pickle.loads(pickle.dumps(raised.value))
    assert (str(error), beside_a_field(error)) == (f"Not saved: {in_terminal}", f"Not saved: {in_app}")


def test_a_message_keeps_its_parts_between_processes():
    error = InputError("Set inputs.crs.", "inputs.crs", at=Place("a.csv", "line 3"), advice=Advice.GIVE_TERRAIN)
    copy = pickle.loads(pickle.dumps(error))
    assert type(copy) is InputError and str(copy) == str(error) == copy.message
    assert vars(copy.message) == vars(error.message)
    assert copy.message.settings == ("inputs.crs", "inputs.terrain")
    assert str(InputError("Plain text.")) == "Plain text."
