"""The map, the long section and each panel's details, as both the report and the app show them."""

from importlib import resources


def shared_asset(name: str) -> str:
    return (resources.files(__name__) / name).read_text("utf-8")
