import re

import pytest

from roadwalls.errors import Message
from roadwalls.settings.base import dotted_keys
from roadwalls.settings.project import Settings

KEYS = set(dotted_keys(Settings))


@pytest.fixture(autouse=True, scope="module")
def every_message_carries_the_settings_that_it_names():
    """The app shows a field for each of a message's settings, so one that is only in its text would be missed."""
    make, missed = Message.__new__, set()

    def make_and_check(cls, *arguments, **options):
        message = make(cls, *arguments, **options)
        carried = {".".join(key.split(".")[:2]) for key in message.settings}
        named = KEYS.intersection(re.findall(r"\b(?:inputs|estimate|road)\.[a-z_]+", message.problem))
        if named - carried and " is not a setting." not in message:
            missed.add(str(message))
        return message

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Message, "__new__", make_and_check)
        yield
    assert not missed
