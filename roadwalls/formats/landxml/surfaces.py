"""A LandXML surface: its own faces where it has them."""

from typing import Any

import numpy as np

from roadwalls.formats.ground import Cloud
from roadwalls.formats.landxml.document import Document
from roadwalls.settings.inputs import Inputs


def cloud_of(document: Document, surface: Any, inputs: Inputs) -> Cloud:
    elements = surface.findall("{*}Definition/{*}Pnts/{*}P")
    rows = [document.numbers(element, 3)[:3] for element in elements]
    numbers = {element.get("id", str(index + 1)).strip(): index for index, element in enumerate(elements)}
    faces, lines, has_faces = [], [], False
    for face in surface.iterfind("{*}Definition/{*}Faces/{*}F"):
        corners = [numbers.get(name, -1) for name in (face.text or "").split()]
        has_faces = True
        if len(corners) not in (3, 4) or -1 in corners:
            raise document.error(face, "this face does not name three of the surface's points")
        if face.get("i", "0").strip() not in ("1", "true"):  # invisible faces are holes
            faces += [corners[:3], [corners[0], *corners[2:]]] if len(corners) == 4 else [corners]
    for source in () if rows else surface.iterfind("{*}SourceData//{*}PntList3D"):
        values = document.numbers(source, 3)
        if len(values) % 3:
            raise document.error(source, "this list does not hold whole points")
        listed = np.reshape(values, (-1, 3))
        if source.getparent().tag.endswith("DataPoints"):
            rows += listed.tolist()
        else:
            lines.append(listed[:, [1, 0, 2]])
    return Cloud(
        path=document.path,
        frame=document.frame,
        points=np.reshape(rows, (-1, 3))[:, [1, 0, 2]],
        faces=np.array(faces, dtype=np.intp).reshape(-1, 3) if has_faces else None,
        lines=lines,
        name=surface.get("name", ""),
        max_edge_m=inputs.max_edge_m,
    )
