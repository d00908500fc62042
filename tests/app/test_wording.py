import pytest
from support import ROOT

from roadwalls.app.wording import ON_THE_PAGE

# The packages whose messages the page shows.
SOURCE = "".join(
    file.read_text("utf-8")
    for package in ("formats", "site", "statements")
    for file in (ROOT / "roadwalls" / package).rglob("*.py")
)


@pytest.mark.parametrize("phrase", ON_THE_PAGE)
def test_each_phrase_that_the_page_rewords_is_still_in_some_message(phrase):
    assert phrase in SOURCE
