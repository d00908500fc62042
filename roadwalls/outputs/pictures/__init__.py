"""The map, the long section and each panel's details, as both the report and the app show them."""

from importlib import resources


def with_pictures(package: str, kind: str) -> str:
    """A package's page.css or page.js, after the pictures' own."""
    files = (resources.files(__name__) / f"pictures.{kind}", resources.files(package) / f"page.{kind}")
    return "".join(file.read_text("utf-8") for file in files)
