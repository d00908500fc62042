"""Bishop's method beneath a valley wall on a plane, written independently of the product."""

import numpy as np
import shapely
from by_hand import EARTHQUAKE_GAIN
from support import ROAD_LEVEL_M, WALL_LINE_M


def tie_forces(support, circle, seismic):
    """Where a circle crosses a row, as an offset; and its pull on a metre of road, downward and about the centre."""
    head, tip = np.array(support.head), np.array(support.tip)
    centre, length = np.array([circle.centre_offset_m, circle.centre_level_m]), np.hypot(*(tip - head))
    inside = shapely.LineString([head, tip]) & shapely.Point(centre).buffer(circle.radius_m, 256)
    bar, bond, at_head = EARTHQUAKE_GAIN if seismic else (1, 1, 1)
    before, beyond = max(inside.length - support.free_m, 0), length - max(inside.length, support.free_m)
    bond_kn_m = bond * support.bond_kn_m
    pull = (
        min(bar * support.bar_kn, bond_kn_m * beyond, support.head_kn * at_head + bond_kn_m * before)
        / support.spacing_m
    )
    way, (x, z) = (tip - head) / length, head - centre
    return head[0] + way[0] * inside.length, -pull * way[1], pull * abs(x * way[1] - z * way[0])


def by_polygons(
    panel,
    circle,
    slope_deg,
    drop_m,
    kh=0.0,
    kv=0.0,
    traffic_kpa=21.6,
    water_m=-np.inf,
    rock_m=np.inf,
    wall_kn_m3=22,
):
    """Bishop's method the slow way, on polygons built from the drawn section alone. Offsets rise toward the valley."""
    rise, (outline, toe, heel, _) = np.tan(np.radians(slope_deg)), panel.founded.section

    def ground(x, less_m=0.0):
        return ROAD_LEVEL_M - 0.15 - drop_m - rise * (x - WALL_LINE_M) - less_m

    def under(*points):
        return shapely.Polygon([*points, (points[-1][0], 0), (points[0][0], 0)])

    wall, hill = shapely.Polygon(outline).buffer(0), under((-60, ground(-60)), (60, ground(60)))
    formed = under(
        (-60, ROAD_LEVEL_M + 60 - WALL_LINE_M),
        (-WALL_LINE_M, ROAD_LEVEL_M),
        (3.125, ROAD_LEVEL_M),
        (3.126, ROAD_LEVEL_M - 0.15),
        (WALL_LINE_M, ROAD_LEVEL_M - 0.15),
    )
    embankment = under((-60, ROAD_LEVEL_M - 56.875 / 1.5), (-3.125, ROAD_LEVEL_M), (WALL_LINE_M, ROAD_LEVEL_M))
    whole = (formed & (hill | embankment)) | (hill & shapely.box(WALL_LINE_M, 0, 60, 2000)) | wall
    soil = (hill & whole) - shapely.Polygon([toe, heel, (heel[0], 2000), (toe[0], 2000)])
    rock = soil & under((-60, ground(-60, min(rock_m, 500))), (60, ground(60, min(rock_m, 500))))
    fill = whole - soil - wall
    wet_fill = fill & shapely.box(-60, 0, 60, max(water_m, 1))
    disc = shapely.Point(circle.centre_offset_m, circle.centre_level_m).buffer(circle.radius_m, 256)
    edges, rows = np.linspace(circle.entry_m, circle.exit_m, 401), []
    for left, right in zip(edges, edges[1:]):
        x, column = (left + right) / 2, shapely.box(left, 0, right, 2000)
        sine = (circle.centre_offset_m - x) / circle.radius_m
        base = shapely.Point(x, circle.centre_level_m - circle.radius_m * np.sqrt(1 - sine**2))
        mass = column & (disc | shapely.box(-60, circle.centre_level_m, 60, 2000))
        parts = [
            (gamma * part.area, part.centroid.y)
            for gamma, body in ((wall_kn_m3, wall), (19, soil), (5, rock), (18, fill), (2, wet_fill))
            if (part := body & mass).area
        ]
        parts.append((traffic_kpa * max(min(right, 3.125) - max(left, -3.125), 0), ROAD_LEVEL_M))
        phi, cohesion = (45, 50) if rock.contains(base) else (35, 5) if soil.contains(base) else (33, 0)
        pore = 9.81 * max(min(water_m, (whole & column).bounds[3] - rise * (right - left) / 2) - base.y, 0)
        moment = sum(weight * (circle.centre_level_m - z) for weight, z in parts) / circle.radius_m
        rows.append(
            (
                sum(weight for weight, _ in parts) * (1 + kv),
                kh * moment,
                sine,
                np.tan(np.radians(phi)),
                cohesion,
                pore,
            )
        )
    (weight, shaking, sine, friction, cohesion, pore), width, factor = (
        np.array(rows).T,
        edges[1] - edges[0],
        1.0,
    )
    pressing, held = weight - pore * width, 0.0
    for support in panel.slope.supports:
        offset, down, moment = tie_forces(support, circle, kh > 0)
        pressing[np.clip(np.searchsorted(edges, offset) - 1, 0, len(weight) - 1)] += down
        held += moment / circle.radius_m
    for _ in range(100):
        strength = (cohesion * width + pressing * friction) / (np.sqrt(1 - sine**2) + sine * friction / factor)
        factor = (strength.sum() + held) / (weight @ sine + shaking.sum())
    return factor
