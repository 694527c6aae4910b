"""Each function is one comparison, with its targets."""
import re
import subprocess
from dataclasses import replace
from pathlib import Path
from typing import Callable

import numpy as np

from faultnet import YEAR

from .explicit_steps import bp1_fd, tpv5, tpv205, wave_operator
from .launch import ROOT, Measurement, measure
from .static_bodies import bp5, bp5_nodes
from .timing import Bench

SLIDER = ROOT / "prm" / "spring-slider.prm"
LAYERED = ROOT / "prm" / "layered.prm"
SOLID = ROOT / "benchmarks" / "sliding-3d.prm"
BP1 = ROOT / "benchmarks" / "seas-bp1-qd" / "input.prm"
SWARM = ROOT / "benchmarks" / "swarm.prm"
FIRST_EVENT = "End time=20.5"


def per_step(run: Measurement) -> float:
    return run.loop_seconds / run.steps


def experiments(bench: Bench) -> None:
    """the paper's two models as shipped, and with the default integrator"""
    automatic = ["Time integration/Model name=automatic"]
    slider, layered, longer, default_slider, default_layered = bench.compare(
        bench.side("slider", SLIDER),
        bench.side("layered", LAYERED),
        bench.side("slider-longer", SLIDER, ["End time=180"]),
        bench.side("slider-automatic", SLIDER, automatic),
        bench.side("layered-automatic", LAYERED, automatic),
    )
    bench.verdicts.begin("")
    bench.verdicts.add("slider (s)", slider.seconds, "..10")
    bench.verdicts.add("slider (MB)", slider.megabytes, "..500")
    bench.verdicts.add("layered (s)", layered.seconds, "..60")
    bench.verdicts.add("layered (MB)", layered.megabytes, "..1500")
    bench.verdicts.add("memory of a slider three times as long, ratio", longer.megabytes / slider.megabytes, "..1.1")
    bench.verdicts.add("slider, automatic over newmark", default_slider.seconds / slider.seconds, "..1.2")
    bench.verdicts.add("layered, automatic over newmark", default_layered.seconds / layered.seconds, "..1.2")


def paper_algorithm(bench: Bench) -> None:
    """the default against fixed point, TNNMG and step doubling, through the slider's first event"""
    same = [FIRST_EVENT, "Mesh/Cell shape=triangles"]
    # The paper's algorithm with our best TNNMG, at the loosest tolerance that is as accurate as the default.
    paper = [
        *same,
        "Solver/Model name=tnnmg",
        "Solver/Coupling=fixed point",
        "Faults/State discretization=backward euler",
        "Time integration/Step control=step doubling",
        "Time integration/Contact geometry=previous",
        "Time integration/Tolerance=2e-4",
        "Solver/Fixed point/Tolerance=2e-5",
    ]
    default, baseline = bench.compare(bench.side("default", SLIDER, same), bench.side("paper", SLIDER, paper))
    bench.side("converged", SLIDER, [*same, "Time integration/Tolerance=2e-6"])[1]()
    exact = bench.output("converged").events
    bench.verdicts.begin("")
    for name in ("default", "paper"):
        events = bench.output(name).events
        bench.verdicts.add(f"{name}: onset (s)", events["onset"][0], "0.005", exact["onset"][0])
        bench.verdicts.add(
            f"{name}: peak slip rate (m/s)", events["peak_slip_rate"][0], "1%", exact["peak_slip_rate"][0]
        )
    bench.verdicts.add("time loop, paper over default", baseline.loop_seconds / default.loop_seconds, "50..")


def cycles(bench: Bench) -> None:
    """BP1-QD to 400 years beside a peer, and BP3-QD to 1500 years, set-up included"""
    sides = [
        bench.side("bp1", BP1, ["End time=400 * year"]),
        bench.side("bp3", ROOT / "benchmarks" / "seas-bp3-qd" / "input.prm"),
    ]
    if bench.peer:
        sides.append(("peer", lambda: measure(["sh", "-c", str(bench.peer)])))
    bp1, bp3, *peer = bench.compare(*sides)
    bench.verdicts.begin("")
    for i, onset in enumerate((196.36, 271.97, 349.78)):
        bench.verdicts.add(
            f"BP1-QD, event {i + 1} (years)", bench.output("bp1").events["onset"][i] / YEAR, "0.2%", onset
        )
    bench.verdicts.add("BP1-QD (MB)", bp1.megabytes, "..150")
    bench.verdicts.add("BP3-QD (s)", bp3.seconds, "..600")
    for run in peer:
        bench.verdicts.add(
            "BP1-QD, faultnet over peer", bp1.seconds / run.seconds, "..0.2", note=f"the peer's status was {run.status}"
        )


def fault_nodes(bench: Bench) -> None:
    """the slider through its first event with 161 and with 1601 fault nodes"""
    # 25 coarse cells halved six times, with the same growth of cells per cell as before.
    finer = [
        FIRST_EVENT,
        "Geometry/Layered blocks/Coarse cells=25",
        "Mesh/Cell size at faults=0.00625",
        "Mesh/Grading=800",
    ]
    few, many = bench.compare(bench.side("161-nodes", SLIDER, [FIRST_EVENT]), bench.side("1601-nodes", SLIDER, finer))
    bench.verdicts.begin("")
    bench.verdicts.add("fault nodes, ratio", many.number(r"(\d+) nodes") / few.number(r"(\d+) nodes"), "1%", 10)
    bench.verdicts.add("time per step, ratio", per_step(many) / per_step(few), "..20")
    bench.verdicts.add("memory, ratio", many.megabytes / few.megabytes, "..20")


def many_faults(bench: Bench) -> None:
    """ruptures on 25 and on 100 buried faults, each against the same mesh with one fault in as many pieces"""
    sides = []
    for n in (5, 10):
        for is_one, kind in enumerate(("faults", "pieces")):
            name = f"{n * n}-{kind}"
            mesh = (bench.launcher.output / "performance" / f"{name}.msh").resolve()
            mesh.parent.mkdir(parents=True, exist_ok=True)
            numbers = ["-setnumber", "n", str(n), "-setnumber", "is_one", str(is_one)]
            subprocess.run(["gmsh", "-2", "-v", "2", *numbers, "-o", mesh, SWARM.with_suffix(".geo")], check=True)
            sides.append(bench.side(name, SWARM, [f"Geometry/Gmsh/Mesh file={mesh}"]))
    runs = bench.compare(*sides)
    bench.verdicts.begin("")
    for n, faults, pieces in zip((25, 100), runs[::2], runs[1::2]):
        bench.verdicts.add(f"{n} faults over one in {n} pieces, time", faults.seconds / pieces.seconds, "..1.3")
        bench.verdicts.add("the same, memory", faults.megabytes / pieces.megabytes, "..1.3")


def network(bench: Bench) -> None:
    """the network of eleven faults as shipped"""
    (run,) = bench.compare(bench.side("network", ROOT / "prm" / "network.prm"))
    events = bench.output("network").events
    order = np.argsort(events["onset"])
    onsets, ends, faults = (events[column][order] for column in ("onset", "end", "fault"))
    jumps = (onsets[1:] < np.maximum.accumulate(ends)[:-1]) & (faults[1:] != faults[:-1])
    bench.verdicts.begin("")
    bench.verdicts.add("network (s)", run.seconds, "..120")
    bench.verdicts.add(
        "fewest events on a fault", min(np.sum(faults == name) for name in bench.output("network").faults), "2.."
    )
    bench.verdicts.add("events that begin while another fault slips", jumps.sum(), "5..")


def threads(bench: Bench) -> None:
    """the layered system on one thread and on two"""
    one, two = bench.compare(bench.side("one-thread", LAYERED), bench.side("two-threads", LAYERED, threads=2))
    bench.verdicts.begin("")
    bench.verdicts.add("speed-up", one.seconds / two.seconds, "1.4..")


def tnnmg_cost(bench: Bench) -> None:
    """the cost of a TNNMG iteration in two dimensions, over three refinements"""
    settings = [
        "Solver/Model name=tnnmg",
        "End time=0.2",
        "Maximum time step=0.01",
        "Time integration/Step control=fixed",
        "Boundary top/Velocity=0.1 * t; 0",
        "Postprocess/List of postprocessors=statistics",
    ]
    runs = bench.compare(
        *(bench.side(f"tnnmg-{k}", SLIDER, [*settings, f"Mesh/Global refinements={k}"]) for k in range(4))
    )
    costs = [
        1e6 * run.loop_seconds / run.unknowns / bench.output(f"tnnmg-{k}").statistics["solver_iterations"].sum()
        for k, run in enumerate(runs)
    ]
    bench.verdicts.begin("")
    for run, cost in zip(runs, costs):
        bench.verdicts.add(f"{run.unknowns:.0f} unknowns: us per unknown and iteration", cost, "")
    bench.verdicts.add("largest over smallest size", costs[-1] / costs[0], "..1.5")


def scaling(bench: Bench) -> None:
    """steps of a sliding block in three dimensions, with each linear correction"""
    best = []
    for correction in ("geometric multigrid", "ml", "muelu"):
        runs = bench.compare(
            *(
                bench.side(
                    f"{correction.split()[0]}-{k}",
                    SOLID,
                    [f"Mesh/Global refinements={k}", f"Solver/Tnnmg/Linear correction={correction}"],
                )
                for k in (3, 4, 5)
            )
        )
        costs = [1e6 * per_step(run) / run.unknowns for run in runs]
        best.append((costs[-1], costs[-1] / costs[0], runs[-1].megabytes))
        bench.verdicts.begin(correction)
        for run, cost in zip(runs, costs):
            bench.verdicts.add(f"{run.unknowns:.0f} unknowns: us per unknown and step", cost, "")
    bench.verdicts.begin("the best")
    bench.verdicts.add("largest over smallest size", min(best)[1], "..2")
    bench.verdicts.add("memory of the largest (MB)", min(best)[2], "..6000")


def ranks(bench: Bench) -> None:
    """fifty such steps on one rank and on two"""
    for k in (4, 5):
        settings = [f"Mesh/Global refinements={k}", "End time=0.1"]
        one, two = bench.compare(
            bench.side(f"one-rank-{k}", SOLID, settings), bench.side(f"two-ranks-{k}", SOLID, settings, ranks=2)
        )
        bench.verdicts.begin("")
        bench.verdicts.add(
            f"{one.unknowns:.0f} unknowns: speed-up of the time loop", one.loop_seconds / two.loop_seconds, "1.6.."
        )


def traffic(bench: Bench) -> None:
    """what a rank holds and sends on 2 to 8 ranks, which need not have a core each"""
    settings = ["Mesh/Global refinements=4"]
    bench.side("traffic-1", SOLID, settings)[1]()
    for n in (2, 4, 8):
        run = bench.side(f"traffic-{n}", SOLID, settings, ranks=n)[1]()
        bench.verdicts.begin(f"{n} ranks")
        slips = [bench.output(f"traffic-{k}").statistics["mean_slip_1"][-1] for k in (n, 1)]
        bench.verdicts.add("mean slip (m)", slips[0], "0.001%", slips[1])
        share = run.number(r"(\d+) fault nodes") / run.number(r"(\d+) nodes,")
        bench.verdicts.add("largest share of the fault nodes, times the ranks", share * n, "..2.2")
        for name, pattern in (
            ("fault nodes", r"(\d+) fault nodes"),
            ("trace nodes with ghosts", r"(\d+) nodes on both sides"),
            ("bytes to single ranks per iteration", r"(\d+) bytes in \d+ messages"),
            ("messages per iteration", r"(\d+) messages"),
            ("bytes in reductions per iteration", r"(\d+) bytes in \d+ reductions"),
            ("reductions per iteration", r"(\d+) reductions"),
        ):
            bench.verdicts.add(name, run.number(pattern), "")


def bp1_for_any_release(bench: Bench) -> Path:
    """A copy of the input without the stations' title, a key that faultnet 0.1.0 does not have."""
    text = re.sub(r".*set SCEC problem.*\n", "", BP1.read_text())
    copy = bench.launcher.output / "bp1.prm"
    copy.parent.mkdir(parents=True, exist_ok=True)
    copy.write_text(text.replace("include ..", f"include {BP1.parents[1]}"))
    return copy


def baseline(bench: Bench) -> None:
    """four models beside faultnet 0.1.0, which --baseline names, set-up included"""
    if bench.baseline is None:
        print("There is no --baseline to compare with.")
        return
    other = replace(bench, launcher=bench.baseline)
    models: list[tuple[str, Path, list[str]]] = [
        ("slider", SLIDER, []),
        ("layered", LAYERED, []),
        ("bp1", bp1_for_any_release(bench), ["End time=400 * year"]),
        ("sliding-3d", SOLID, []),
        ("sliding-3d-finer", SOLID, ["Mesh/Global refinements=4"]),
    ]
    for name, input_file, settings in models:
        new, old = bench.compare(
            bench.side(name, input_file, settings), other.side(name + "-baseline", input_file, settings)
        )
        bench.verdicts.begin("")
        least = "1.5.." if name in ("slider", "layered") else "0.91.."
        bench.verdicts.add(f"{name}: speed over the baseline's", old.seconds / new.seconds, least)


COMPARISONS: dict[str, Callable[[Bench], None]] = {
    function.__name__.replace("_", "-"): function
    for function in (
        experiments,
        paper_algorithm,
        cycles,
        bp5,
        bp5_nodes,
        tpv205,
        tpv5,
        bp1_fd,
        wave_operator,
        fault_nodes,
        many_faults,
        network,
        threads,
        tnnmg_cost,
        scaling,
        ranks,
        traffic,
        baseline,
    )
}
