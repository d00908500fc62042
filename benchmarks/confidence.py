"""How often the true cost lies between P10 and P90, when the demo's terrain is degraded with a known error."""

from common import ROOT, row

from roadwalls.common.progress import silent
from roadwalls.design.stages import plan_site
from roadwalls.inputs.loading import load_site
from roadwalls.inputs.project import load_project
from roadwalls.studies.confidence import add_confidence, terrain_error, with_error

SURVEYS = 30


def main():
    project = ROOT / "data_samples" / "valley" / "project.toml"
    exact = load_project(project, {"slope.enabled": False})
    site = load_site(exact)
    true_cost = plan_site(site, exact.settings).totals.cost
    for error_m, length_m in ((0.2, 10), (0.5, 30)):
        errors = {"confidence.vertical_error_m": error_m, "confidence.correlation_m": length_m}
        held, held_raw = 0, 0
        for survey in range(SURVEYS):
            changes = {
                "slope.enabled": False,
                "confidence.enabled": True,
                "confidence.seed": survey,
                "confidence.runs": 20,
                **errors,
            }
            settings = load_project(project, changes).settings
            degraded = with_error(
                site, settings, [terrain_error(site.terrain.surfaces[0], settings)], (10_000, survey)
            )
            cost = add_confidence(degraded, plan_site(degraded, settings), silent).confidence.project["cost"]
            held += cost.p10 <= true_cost <= cost.p90
            held_raw += cost.replanned[0] <= true_cost <= cost.replanned[2]
        row(
            f"{error_m} m over {length_m} m",
            f"P10 to P90 holds {held} of {SURVEYS}",
            f"the replans' own range holds {held_raw}",
        )


if __name__ == "__main__":
    main()
