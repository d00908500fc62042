"""How far the estimate can be trusted: replans on disturbed terrain, and on other soil and earthquake figures."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.progress import Progress, silent
from roadwalls.corridor.corridor import Corridor, cut_corridor
from roadwalls.corridor.zones import Stretch
from roadwalls.errors import InputError
from roadwalls.layout.designing import design_panels
from roadwalls.planner import plan_site
from roadwalls.results.panel import Panel, kilometre_of
from roadwalls.results.plan import Plan
from roadwalls.results.studies import Confidence, Doubt, Sensitivity, Spread, TerrainError
from roadwalls.road.profile import profile_from_ground
from roadwalls.settings.project import Settings
from roadwalls.site.site import Site
from roadwalls.terrain.errors import ErrorField, disturb_terrain
from roadwalls.terrain.surface import Surface
from roadwalls.walls.conditions import conditions_of

MEASURES = ("wall_length_m", "masonry_m3", "cost", "left_out_m")
_STRETCH_M = 200.0
_MOST_DOUBTS = 5
# Each row of the sensitivity table: its title, the setting, and a factor and a step applied to it in every zone.
_VARIATIONS = (
    ("Backfill φ 3° lower", "phi", 1, -3), ("Backfill φ 3° higher", "phi", 1, 3),
    ("Safe bearing 25% lower", "bearing", 0.75, 0), ("Safe bearing 25% higher", "bearing", 1.25, 0),
    ("kh halved", "kh", 0.5, 0), ("kh doubled", "kh", 2, 0),
)  # fmt: skip


def terrain_error(surface: Surface, settings: Settings) -> TerrainError:
    """As set, or suggested by the source's spacing. The suggestion is a rule of thumb of ours."""
    rules, spacing_m = settings.confidence, surface.spacing_m
    sigma_m = max(0.1 * spacing_m, 0.15) if surface.gridded else max(0.03 * spacing_m, 0.05)
    return TerrainError(
        surface.name,
        round(sigma_m, 2) if rules.vertical_error_m is None else rules.vertical_error_m,
        rules.correlation_m or round(max(4 * spacing_m, 10.0), 1),
        rules.vertical_error_m is None,
    )


def with_error(site: Site, settings: Settings, errors: Sequence[TerrainError], seed: tuple[int, ...]) -> Site:
    """Road levels that were assumed from the ground move with it."""
    fields = [
        ErrorField(each.vertical_error_m, each.correlation_m, (*seed, n)) for n, each in enumerate(errors)
    ]
    terrain, profile = disturb_terrain(site.terrain, fields), site.profile
    if profile.assumed:
        even_m = np.linspace(*site.range_m, max(round(site.range_m[1] - site.range_m[0]), 2) + 1)
        x, y = site.alignment.points(even_m).T
        moved = profile_from_ground(
            even_m,
            np.nan_to_num(terrain.levels_m(x, y) - site.terrain.levels_m(x, y)),
            settings.road.level_smoothing_m,
        )
        profile = replace(profile, level_m=profile.level_m + moved.levels_m(profile.distance_m))
    return replace(site, terrain=terrain, profile=profile)


def _tally(panels: Sequence[Panel], kilometres: range, stretches: range) -> tuple[Array, Array]:
    """The measures by kilometre, and the cost by stretch."""
    by_km, by_stretch = np.zeros((len(kilometres), len(MEASURES))), np.zeros(len(stretches))
    for panel in panels:
        masonry_m3 = sum(panel.quantities.get(key, 0.0) for key in ("masonry_mortar_m3", "masonry_dry_m3"))
        row = (
            panel.length_m * bool(panel._built),
            masonry_m3,
            panel.cost,
            panel.length_m * (not panel._billed),
        )
        by_km[kilometre_of(panel) - kilometres.start] += row
        by_stretch[int((panel.from_m + panel.to_m) / 2 // _STRETCH_M) - stretches.start] += panel.cost
    return by_km, by_stretch


def _spreads(planned: Array, replanned: Array) -> dict[str, Spread]:
    """The plan stands to the truth as a replan stands to the plan, so each replan's change is taken back off.

    Roughness only ever adds wall, and the survey has its own already: the replans' own percentiles would count it twice.
    """
    # Weibull's positions leave a tenth outside each end even of a few runs; the usual ones leave more.
    likely = np.percentile(np.maximum(2 * planned - replanned, 0), (10, 50, 90), axis=0, method="weibull")
    columns = np.round(
        np.vstack([planned, likely, np.percentile(replanned, (10, 50, 90), axis=0)]), 2
    ).T.tolist()
    return {name: Spread._make((*column[:4], tuple(column[4:]))) for name, column in zip(MEASURES, columns)}


def _varied(stretch: Stretch, what: str, factor: float, step: float) -> Stretch:
    settings, now = stretch.settings, stretch.conditions
    table, change = {
        "phi": ("backfill", {"phi_deg": now.fill.phi_deg * factor + step}),
        "bearing": ("ground", {"bearing_kpa": now.ground.bearing_kpa * factor + step}),
        "kh": ("loads", {"kh": now.kh * factor, "kv": now.kv * factor}),
    }[what]
    settings = settings.model_copy(update={table: getattr(settings, table).model_copy(update=change)})
    return replace(stretch, settings=settings, conditions=conditions_of(settings))


def _sensitivities(plan: Plan, cost: float, progress: Progress) -> Iterator[Sensitivity]:
    site, settings, corridor = plan._survey.site, plan._survey.settings, plan._survey.corridor
    for number, (title, what, factor, step) in enumerate(_VARIATIONS):
        progress("Replanning with other figures", number / len(_VARIATIONS))
        try:
            sides = {
                name: replace(side, stretches=[_varied(each, what, factor, step) for each in side.stretches])
                for name, side in corridor.sides.items()
            }
            panels = design_panels(
                replace(corridor, sides=sides), site.terrain, settings.work, plan.rates, silent
            )
        except InputError:  # outside a formula's range
            yield Sensitivity(title, None, None, None)
            continue
        found = round(sum(panel.cost for panel in panels), 2)
        left_out_m = round(sum(panel.length_m for panel in panels if not panel._billed), 1)
        yield Sensitivity(title, found, round(found / cost - 1, 4) if cost else None, left_out_m)


def _bins(corridor: Corridor, size_m: float) -> range:
    both_m = np.concatenate([corridor.chainage_m, corridor.arriving_m])
    return range(int(both_m.min() // size_m), int((both_m.max() - 1e-6) // size_m) + 1)


def replans(
    site: Site, settings: Settings, rates: Mapping[str, float], progress: Progress
) -> Iterator[list[Panel]]:
    rules, errors = settings.confidence, [terrain_error(surface, settings) for surface in site.terrain.surfaces]
    for run in range(rules.runs):
        progress("Replanning on disturbed terrain", run / rules.runs)
        other = with_error(site, settings, errors, (rules.seed, run))
        yield design_panels(cut_corridor(other, settings), other.terrain, settings.work, rates, silent)


def confidence_of(plan: Plan, panels: Sequence[Panel], progress: Progress) -> Confidence:
    """`panels` are the plan's before any slip circle deepened them, as the replans' are."""
    site, settings, corridor = plan._survey.site, plan._survey.settings, plan._survey.corridor
    bins = _bins(corridor, 1000), _bins(corridor, _STRETCH_M)
    planned, first = _tally(plan.panels, *bins)[0], _tally(panels, *bins)[0]
    by_km, by_stretch = map(
        np.array, zip(*(_tally(each, *bins) for each in replans(site, settings, plan.rates, progress)))
    )
    by_km += planned - first
    variance, widths = (
        by_stretch.var(axis=0).round(2),
        np.diff(np.percentile(by_stretch, (10, 90), axis=0), axis=0)[0],
    )
    ends_m = np.clip(
        _STRETCH_M * (bins[1].start + np.arange(len(variance) + 1)),
        corridor.chainage_m.min(),
        corridor.arriving_m.max(),
    )
    doubts = [
        Doubt(
            float(ends_m[i]),
            float(ends_m[i + 1]),
            round(float(widths[i]), 2),
            round(1 - float(1 - variance[i] / variance.sum()) ** 0.5, 3),
        )
        for i in np.argsort(-variance, kind="stable")[:_MOST_DOUBTS]
        if variance[i]
    ]
    return Confidence(
        settings.confidence.runs,
        tuple(terrain_error(surface, settings) for surface in site.terrain.surfaces),
        _spreads(planned.sum(axis=0), by_km.sum(axis=1)),
        {km: _spreads(planned[row], by_km[:, row]) for row, km in enumerate(bins[0])},
        tuple(doubts),
        tuple(_sensitivities(plan, float(first[:, MEASURES.index("cost")].sum()), progress)),
    )


def plan_with_confidence(site: Site, settings: Settings, progress: Progress = silent) -> Plan:
    """The plan, with its confidence where the project asks for that."""
    plan = plan_site(site, settings, progress)
    if not settings.confidence.enabled:
        return plan
    undeepened: Sequence[Panel] = plan.panels
    if settings.slope.deepen:
        undeepened = design_panels(plan._survey.corridor, site.terrain, settings.work, plan.rates, silent)
    return replace(plan, _confidence=confidence_of(plan, undeepened, progress))
