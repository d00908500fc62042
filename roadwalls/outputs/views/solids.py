"""A billed panel as solids in true coordinates. A wall's are made from its own lines, whichever way it runs."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.mesh import Mesh, sweep
from roadwalls.results.panel import Panel
from roadwalls.results.plan import Plan
from roadwalls.results.wall import FoundedWall, NailedFace, Protection
from roadwalls.site.road.alignment import distances_along_m
from roadwalls.walls.embedded.wall import anchors_of
from roadwalls.walls.foot_nails import foot_nail_pieces

_LEAST_FACE_M = 0.01  # where a cut runs out, so that its facing is still a solid
_RIB_OVERHANG = 0.4  # of the slabs past the end ribs, in spans, as the drawings give it


class PanelSolids(NamedTuple):
    body: Mesh
    fittings: list[Mesh]  # ribs, walings and nail beams


def solids_of(plan: Plan, panel: Panel) -> PanelSolids:
    if panel.nailed:
        outward = plan.corridor.sides[panel.side].outward[panel.cross_sections]
        return PanelSolids(_facing(panel.nailed, outward), [])
    if panel.protection:
        return PanelSolids(_layer(panel.protection), [])
    assert panel.founded is not None, "a panel that is not billed has no solid"
    wall = panel.founded
    toes, design = wall.toe_line.points, wall.design
    across = _unit(wall.heel_line.xy - wall.toe_line.xy)
    heights_m = wall.top_line.levels_m - wall.toe_line.levels_m
    body = sweep(toes, across, design.kind.shape(design.dims, heights_m).outline)
    beams = [sweep(toes, across, outlines) for outlines in _beam_outlines(panel, wall, heights_m)]
    return PanelSolids(body, [*beams, *_ribs(wall, across, heights_m)])


def _unit(vectors: Array) -> Array:
    return vectors / np.hypot(*vectors.T)[:, None]


def _beam_outlines(panel: Panel, wall: FoundedWall, heights_m: Array) -> Iterator[Array]:
    """Nail beams are level, and walings follow the top."""
    if nails := panel.foot_nails:
        for piece in foot_nail_pieces(nails, wall.section_from_toe.outline):
            if piece.filled:
                yield np.broadcast_to(piece.points, (len(heights_m), *piece.points.shape))
    if anchors := anchors_of(wall.design):
        size_m = (anchors.waling.thickness_m, anchors.waling.height_m)
        about_head = np.array([(-1, -0.5), (0, -0.5), (0, 0.5), (-1, 0.5)]) * size_m
        for depth_m in anchors.depths_m:
            yield about_head + np.outer(heights_m - depth_m, (0, 1))[:, None]


def _ribs(wall: FoundedWall, across: Array, heights_m: Array) -> Iterator[Mesh]:
    """As many as are measured, each as the section draws it."""
    design, (measures, row) = wall.design, wall.measurement
    if (thickness_m := design.kind.rib_thickness_m(design.dims)) is None:
        return
    count = round(next(measure.count[row] for measure in measures if measure.part == "Ribs"))
    along_m = distances_along_m(wall.top_line.xy)
    ribs_m = (np.arange(count) + _RIB_OVERHANG) * along_m[-1] / (count - 1 + 2 * _RIB_OVERHANG)
    for rib_m in ribs_m.tolist():
        toe, inward = (
            np.array([np.interp(rib_m, along_m, column) for column in line.T])
            for line in (wall.toe_line.points, across)
        )
        pieces = design.kind.pieces(design.dims, float(np.interp(rib_m, along_m, heights_m)), design.conditions)
        outline = next(piece.points[:-1] for piece in pieces if piece.label.startswith("Ribs"))
        half = np.array([-inward[1], inward[0], 0]) * thickness_m / 2
        yield sweep(np.array([toe - half, toe + half]), _unit(np.array([inward] * 2)), np.array([outline] * 2))


def _facing(face: NailedFace, outward: Array) -> Mesh:
    """It is sprayed on the cut, so it stands toward the road from the foot and the crest."""
    level_thickness_m = abs(face.section.heel[0] - face.section.toe[0])
    back_m = ((face.crest_line.xy - face.foot_line.xy) * outward).sum(axis=1)
    crests = np.column_stack([back_m, np.maximum(face.heights_m, _LEAST_FACE_M)])
    feet, out = np.zeros_like(crests), np.array([-level_thickness_m, 0])
    return sweep(face.foot_line.points, outward, np.stack([feet + out, feet, crests, crests + out], axis=1))


def _layer(protection: Protection) -> Mesh:
    """It lies on the slope, with upright edges."""
    near, far = protection.near_line, protection.far_line
    surface = protection.profiles - protection.profiles[:, :1]
    surface[..., 0] = np.abs(surface[..., 0])
    # Each point is raised by the upright depth of the layer on the pieces of slope beside it.
    steps = np.diff(surface, axis=1)
    depths_m = protection.thickness_m * np.linalg.norm(steps, axis=2) / steps[..., 0]
    beside_m = np.pad(depths_m, ((0, 0), (1, 1)), mode="edge")
    top = surface.copy()
    top[..., 1] += (beside_m[:, 1:] + beside_m[:, :-1]) / 2
    return sweep(near.points, _unit(far.xy - near.xy), np.concatenate([surface, top[:, ::-1]], axis=1))
