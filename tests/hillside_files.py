"""One made-up hillside and its road, to be written in any format with any trait."""

import ezdxf
import numpy as np
import openpyxl
from support import write_dem

from roadwalls.inputs.loading import load_site
from roadwalls.inputs.project import load_project

EAST, NORTH = 340_000, 3_060_000
CHAINAGES = list(range(0, 101, 20))
OFFSETS = [-20, -10, -5, 0, 5, 10, 20]
ROAD = f"Easting,Northing\n{EAST},{NORTH}\n{EAST + 100},{NORTH}\n"


def level(chainage, offset):
    """A plane that rises along the road and falls to its right."""
    return 1500 + 0.05 * chainage - 0.6 * offset


def design(chainage):
    return 1501 + 0.05 * chainage


def spots(step=10):
    return [(EAST + c, NORTH - o, level(c, o)) for c in range(-10, 111, step) for o in range(-30, 31, step)]


POINTS = [("Easting", "Northing", "RL"), *spots()]
LONG = [(c, o, level(c, o)) for c in CHAINAGES for o in OFFSETS]


def hillside_dem(path, lift=0.0, box=(-40, -40, 140, 40), cell=2):
    return write_dem(path, lambda x, y: level(x, -y) + lift, box, cell, (EAST, NORTH), "EPSG:32645")


def text_of(rows, separator=","):
    def cell(value):
        text = "" if value is None else f"{round(value, 4):.12g}" if isinstance(value, float) else str(value)
        return f'"{text}"' if separator in text or "\n" in text else text

    return "".join(separator.join(map(cell, row)) + "\n" for row in rows)


def write_book(path, sheets, merged=(), hidden=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
    book.save(path)
    return path


def drawing(units=6):
    document = ezdxf.new("R2010", units=units)
    return document, document.modelspace()


def add_contours(space, layer="CONTOUR", lift=0.0, scale=1.0):
    for z in range(1484, 1523, 2):
        ends = [(EAST + c, NORTH - (level(c, 0) - z) / 0.6) for c in (-10, 110)]
        space.add_lwpolyline(
            np.multiply(ends, scale).tolist(), dxfattribs={"layer": layer, "elevation": (z + lift) * scale}
        )


def load(folder, terrain=None, profile=None, centreline=ROAD, **settings):
    """Each file is a path, a text, or rows."""

    def saved(name, content):
        if isinstance(content, str | list):
            (folder / name).write_text(content if isinstance(content, str) else text_of(content), "utf-8")
            return folder / name
        return content

    changes = {key.replace("__", "."): value for key, value in settings.items()}
    for key in changes.keys() & {"estimate.rates", "inputs.zones"}:
        changes[key] = saved(f"{key.partition('.')[2]}.csv", changes[key])
    terrain = POINTS if terrain is None else terrain
    files = saved("road.csv", centreline), saved("survey.csv", terrain), saved("profile.csv", profile)
    return load_site(load_project(None, changes, *files))


def ground_error_m(site):
    """The greatest, over the road and its walls. NaN if any ground is missing."""
    chainage, offset = np.meshgrid(np.arange(2.0, 99, 3), np.arange(-9.0, 10, 1.5))
    xy = site.alignment.points(chainage)
    return np.abs(site.terrain.levels_m(xy[..., 0], xy[..., 1] - offset) - level(chainage, offset)).max()


def says(site, *words):
    return any(all(word in note for word in words) for note in site.notes)
