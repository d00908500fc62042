"""The first screen: a new road, the sample, or a saved project."""

from functools import partial
from pathlib import Path

from nicegui import ui

from roadwalls.app.open_project import OpenProject, projects_folder, recent_projects
from roadwalls.app.screens.browsing import browse
from roadwalls.app.screens.files import drop_zone
from roadwalls.app.screens.parts import box, button, heading, note


def show_start(desk: OpenProject) -> None:
    with box("start"):
        ui.label("roadwalls").classes("brand").props("role=heading aria-level=1")
        ui.label(
            "Plans, checks, draws and measures the retaining walls of a hill road. Nothing leaves this computer."
        )
        with box("cards"):
            with box("card"):
                heading("A new road")
                with drop_zone():
                    ui.label("Drop the road's centreline and its terrain here.")
                note(f"They are copied to a new project in {projects_folder()}.")
                with box("line"):
                    name = ui.input("Or name the road first").props("dense outlined").classes("grow")
                    button("Start", lambda: desk.start(name.value or "Road"))
            with box("card"):
                heading("The sample")
                ui.label(
                    "A made-up valley road of 1.5 km, with a hairpin, rock and culverts. It shows every step."
                )
                button("Open the sample", lambda: desk.start("Sample valley", from_sample=True), main=True)
            with box("card"):
                heading("A saved project")
                for path in recent_projects():
                    button(
                        path.parent.name if path.stem == "project" else path.stem,
                        partial(desk.open, path),
                        quiet=True,
                    ).props("align=left icon=folder")
                button(
                    "Open a project file", lambda: browse("Open a project", Path.cwd(), _is_project, desk.open)
                )


def _is_project(path: Path) -> bool:
    return path.suffix.lower() == ".toml"
