"""The map, the long section and each panel's details, as both the report and the app show them."""

from importlib import resources


def with_pictures(package: str, kind: str) -> str:
    """Returns the text of pictures.css followed by `package`'s page.css, or the same for the .js files. `kind` is "css" or "js"."""
    files = (resources.files(__name__) / f"pictures.{kind}", resources.files(package) / f"page.{kind}")
    return "".join(file.read_text("utf-8") for file in files)
