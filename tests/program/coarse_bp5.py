from support import ROOT

BP5 = ROOT / "benchmarks" / "seas-bp5-qd" / "input.prm"
STATIC = "Solver/Static bodies/"
# BP5's first rupture and its afterslip, on a mesh that is far too coarse for it.
COARSE = (
    "Mesh/Polynomial degree=1",
    "Mesh/Cell size at faults=7e3 + 4 * max(max(abs(x) - 49e3, -z - 39e3), 0)",
    "Geometry/Gmsh/Length unit=128e3",
    "End time=1e5",
    "Postprocess/Probes/Probe rock/Position=0, 9e3, -5e3",
    "Postprocess/Probes/Steps between rows=1000",
)
