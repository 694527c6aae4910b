from faultnet import YEAR
from harness.case import Figures, Study, onsets_in_years

# Cells of 4 km, through the first cycle.
QUICK = [
    "End time=238 * year",
    "Geometry/Gmsh/Length unit=256e3",
    "Mesh/Cell size at faults=7e3 + 8 * max(max(abs(x) - 48e3, -z - 38e3), 0)",
]
VARIANTS = {"finer mesh": ["Mesh/Cell size at faults=3e3 + 8 * max(max(abs(x) - 49e3, -z - 39e3), 0)"]}


def measure(study: Study) -> Figures:
    run = study.run()
    figures = onsets_in_years(run)
    if study.name == "full":
        larger = study.run("larger domain", ["Geometry/Gmsh/Length unit=5120e3 / 3"])
        changes = larger.events["onset"][1:4] / run.events["onset"][1:4] - 1
        figures["largest change with twice the domain (%)"] = 100 * abs(changes).max()
        figures["recurrence (years)"] = (run.events["onset"][-1] - run.events["onset"][-2]) / YEAR
    return figures
