import hypothesis
import pytest
from support import SAMPLES

import roadwalls

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(scope="session")
def demo_plan():
    return roadwalls.plan(SAMPLES / "valley" / "project.toml")
