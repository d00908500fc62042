"""How far the estimate can be trusted: the road is planned again with random terrain errors, and with other φ, bearing pressure and kh."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from roadwalls.common.arrays import Array
from roadwalls.common.frozen import FrozenMap
from roadwalls.common.progress import Progress
from roadwalls.design.basis import DesignBasis, basis_for
from roadwalls.design.corridor.setting_out import build_corridor
from roadwalls.design.stages import design_road
from roadwalls.errors import InputError
from roadwalls.results.corridor import Corridor, Stretch
from roadwalls.results.panel import Panel, kilometre_of
from roadwalls.results.plan import Plan
from roadwalls.results.studies import Confidence, Sensitivity, Spread, TerrainError, UncertainStretch
from roadwalls.results.totals import allowance_of
from roadwalls.settings.project import Settings
from roadwalls.site.road.profile import profile_from_ground
from roadwalls.site.site import Site
from roadwalls.site.terrain.surface import Surface
from roadwalls.site.terrain.survey_error import ErrorField, disturb_terrain
from roadwalls.walls.conditions import Conditions

MEASURES = ("wall_length_m", "masonry_m3", "cost", "left_out_m", "allowance")
_STRETCH_M = 200.0
_STRETCHES_LISTED = 5
_Tables = dict[str, dict[str, float]]


def terrain_error(surface: Surface, settings: Settings) -> TerrainError:
    """Returns the error given in the settings, or else one suggested by the survey's spacing (our own rule of thumb)."""
    rules, spacing_m = settings.confidence, surface.spacing_m
    sigma_m = max(0.1 * spacing_m, 0.15) if surface.gridded else max(0.03 * spacing_m, 0.05)
    return TerrainError(
        surface.name,
        round(sigma_m, 2) if rules.vertical_error_m is None else rules.vertical_error_m,
        rules.correlation_m or round(max(4 * spacing_m, 10.0), 1),
        rules.vertical_error_m is None,
    )


def with_error(site: Site, settings: Settings, errors: Sequence[TerrainError], seed: tuple[int, ...]) -> Site:
    """Returns the site with a random error added to its terrain. Road levels that were assumed from the ground move with it."""
    fields = [
        ErrorField(each.vertical_error_m, each.correlation_m, (*seed, n)) for n, each in enumerate(errors)
    ]
    terrain = disturb_terrain(site.terrain, fields)
    profile = site.profile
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
    """Returns the totals of MEASURES for each kilometre, and the cost of the panels in each 200 m length of road."""
    by_km = np.zeros((len(kilometres), len(MEASURES)))
    by_stretch = np.zeros(len(stretches))
    for panel in panels:
        masonry_m3 = sum(panel.quantities.get(key, 0.0) for key in ("masonry_mortar_m3", "masonry_dry_m3"))
        wall_m = panel.length_m if panel.founded or panel.nailed else 0.0
        left_out_m = 0.0 if panel.billed else panel.length_m
        measures = wall_m, masonry_m3, panel.cost, left_out_m, panel.allowance
        by_km[kilometre_of(panel) - kilometres.start] += measures
        by_stretch[int((panel.from_m + panel.to_m) / 2 // _STRETCH_M) - stretches.start] += panel.cost
    return by_km, by_stretch


def _spreads(planned: Array, replanned: Array) -> Mapping[str, Spread]:
    """Returns the 10th, 50th and 90th percentiles of each of MEASURES, taken over (plan - (replan - plan)), but not below zero.

    Survey error adds wall on average, and the plan already has its own survey's error. A replan differs from the plan as the
    plan differs from the true ground, so the replans' own percentiles would count that error twice.
    """
    # Weibull's plotting positions leave a tenth of outcomes beyond each end, even with few runs. NumPy's default leaves more.
    likely = np.percentile(np.maximum(2 * planned - replanned, 0), (10, 50, 90), axis=0, method="weibull")
    unadjusted = np.percentile(replanned, (10, 50, 90), axis=0)
    spreads = {}
    for column, name in enumerate(MEASURES):
        p10, p50, p90 = likely[:, column].round(2).tolist()
        replans = tuple(unadjusted[:, column].round(2).tolist())
        spreads[name] = Spread(float(planned[column].round(2)), p10, p50, p90, replans)
    return FrozenMap(spreads)


def _bins(corridor: Corridor, size_m: float) -> range:
    """Returns the numbers of the equal lengths of chainage, such as kilometres, that the road passes through."""
    both_m = np.concatenate([corridor.chainage_m, corridor.arriving_m])
    return range(int(both_m.min() // size_m), int((both_m.max() - 1e-6) // size_m) + 1)


def _rank_stretches(costs: Array, stretches: range, corridor: Corridor) -> Iterator[UncertainStretch]:
    """Yields up to five 200 m lengths of road whose cost varies most between replans. `costs` is (replans, those lengths)."""
    variance = costs.var(axis=0).round(2)
    p10, p90 = np.percentile(costs, (10, 90), axis=0)
    ends_m = _STRETCH_M * np.arange(stretches.start, stretches.stop + 1)
    ends_m = np.clip(ends_m, corridor.chainage_m.min(), corridor.arriving_m.max())
    for number in np.argsort(-variance, kind="stable")[:_STRETCHES_LISTED]:
        if variance[number]:
            yield UncertainStretch(
                from_m=float(ends_m[number]),
                to_m=float(ends_m[number + 1]),
                cost_range=round(float(p90[number] - p10[number]), 2),
                narrows=round(1 - float(1 - variance[number] / variance.sum()) ** 0.5, 3),
            )


def add_confidence(site: Site, plan: Plan, progress: Progress) -> Plan:
    """Returns the plan with the range of its estimate, the places to survey first and the sensitivity study, if the project asks for them."""
    settings, corridor, rules = plan.project, plan.corridor, plan.project.confidence
    if not rules.enabled:
        return plan
    basis = basis_for(site, corridor)
    errors = tuple(terrain_error(surface, settings) for surface in site.terrain.surfaces)
    kilometres = _bins(corridor, 1000)
    stretches = _bins(corridor, _STRETCH_M)
    tallies = []
    for run in range(rules.runs):
        progress("Replanning with random terrain errors", run / rules.runs)
        other = with_error(site, settings, errors, (rules.seed, run))
        panels = design_road(basis_for(other, build_corridor(other, settings)), settings).panels
        tallies.append(_tally(panels, kilometres, stretches))
    replanned, stretch_costs = map(np.array, zip(*tallies))

    planned, _ = _tally(plan.panels, kilometres, stretches)
    by_kilometre = {km: _spreads(planned[row], replanned[:, row]) for row, km in enumerate(kilometres)}
    confidence = Confidence(
        runs=rules.runs,
        errors=errors,
        project=_spreads(planned.sum(axis=0), replanned.sum(axis=1)),
        by_kilometre=FrozenMap(by_kilometre),
        survey_first=tuple(_rank_stretches(stretch_costs, stretches, corridor)),
        sensitivity=tuple(study_sensitivity(basis, settings, plan.totals.cost, progress)),
    )
    return replace(plan, confidence=confidence)


def _scale_bearing(now: Conditions, factor: float) -> _Tables:
    """Returns settings that scale the safe bearing pressure. A computed capacity is scaled through its required factor of safety."""
    capacity = [case.limits["bearing_capacity"] for case in now.code.cases if now.computes_bearing]
    scaled = [{"bearing_kpa": factor * each.bearing_kpa} for each in now.profile.materials]
    layers = tuple(layer.model_copy(update=keys) for layer, keys in zip(now.criteria.ground.layer, scaled))
    ground: dict[str, Any] = {"layer": layers} if layers else scaled[0]
    limits = {each.setting.removeprefix("limits."): each.value / factor for each in capacity if each.setting}
    return {"ground": ground if now.limits_pressure else {}, "limits": limits}


# Each gives the tables of settings to change, from a zone's own figures.
_VARIATIONS: dict[str, Callable[[Conditions], _Tables]] = {
    "Backfill φ 3° lower": lambda now: {"backfill": {"phi_deg": now.fill.phi_deg - 3}},
    "Backfill φ 3° higher": lambda now: {"backfill": {"phi_deg": now.fill.phi_deg + 3}},
    "Safe bearing 25% lower": lambda now: _scale_bearing(now, 0.75),
    "Safe bearing 25% higher": lambda now: _scale_bearing(now, 1.25),
    "kh halved": lambda now: {"loads": {"kh": now.kh / 2, "kv": now.kv / 2}},
    "kh doubled": lambda now: {"loads": {"kh": 2 * now.kh, "kv": 2 * now.kv}},
}


def study_sensitivity(
    basis: DesignBasis, settings: Settings, cost: float, progress: Progress
) -> Iterator[Sensitivity]:
    """Yields the cost of the walls with each change in _VARIATIONS. `cost` is their cost with the project's own settings."""
    for number, (title, tables) in enumerate(_VARIATIONS.items()):
        progress("Replanning with other figures", number / len(_VARIATIONS))
        try:
            panels, hill_side, _ = design_road(replace(basis, corridor=_vary(tables, basis.corridor)), settings)
        except InputError:  # outside a formula's range
            yield Sensitivity(title, cost=None, share=None, left_out_m=None, allowance=None)
            continue
        varied_cost = round(sum(panel.cost for panel in panels), 2)
        yield Sensitivity(
            title,
            cost=varied_cost,
            share=round(varied_cost / cost - 1, 4) if cost else None,
            left_out_m=round(sum(panel.length_m for panel in panels if not panel.billed), 1),
            allowance=allowance_of(panels, hill_side.spans),
        )


def _vary(tables: Callable[[Conditions], _Tables], corridor: Corridor) -> Corridor:
    def vary(stretch: Stretch) -> Stretch:
        return stretch.with_settings(**tables(stretch.conditions))

    return replace(corridor, sides={name: side.with_stretches(vary) for name, side in corridor.sides.items()})
