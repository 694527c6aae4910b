"""The comparisons on SEAS BP5, for the static bodies of quasi-dynamic models."""
import shutil
from concurrent.futures import ThreadPoolExecutor
from typing import Sequence

from faultnet import YEAR

from .launch import ROOT, Measurement, measure
from .timing import Bench

BP5 = ROOT / "benchmarks" / "seas-bp5-qd" / "input.prm"
HALF_THE_CELLS_WIDTH = "Mesh/Cell size at faults=3e3 + 8 * max(max(abs(x) - 49e3, -z - 39e3), 0)"


def first_set_up(
    bench: Bench, name: str, settings: Sequence[str] = (), threads: int = 2, ranks: int = 1
) -> Measurement:
    """A run that finds no stored operator, and takes a few steps."""
    shutil.rmtree(bench.launcher.cache, ignore_errors=True)
    return bench.side(name, BP5, [*settings, "End time=1"], threads, ranks)[1]()


def per_stage(bench: Bench, name: str, run: Measurement) -> float:
    """In ms. A rejected step has as many stages as one that is taken."""
    table = bench.output(name).statistics
    return float(1e3 * run.loop_seconds / (table["solver_iterations"] * (1 + table["rejected_steps"])).sum())


def slower_of_two_at_once(bench: Bench) -> Measurement:
    """What the machine takes from two cores that never wait for each other."""
    with ThreadPoolExecutor() as pool:
        runs = [pool.submit(bench.side(f"bp5-beside-{k}", BP5)[1]) for k in range(2)]
    return max((run.result() for run in runs), key=lambda run: run.loop_seconds)


def bp5(bench: Bench) -> None:
    """BP5-QD to 1000 years: its set-up, and its time loop on one core, on two and beside a peer"""
    set_ups = {
        "one core": first_set_up(bench, "bp5-set-up", threads=1),
        "two ranks": first_set_up(bench, "bp5-set-up", threads=1, ranks=2),
        "two threads": first_set_up(bench, "bp5-set-up"),
    }
    sides = [bench.side("bp5", BP5), bench.side("bp5-ranks", BP5, ranks=2), bench.side("bp5-threads", BP5, threads=2)]
    sides.append(("bp5, two at once", lambda: slower_of_two_at_once(bench)))
    if bench.bp5_peer:
        sides.append(("peer", lambda: measure(["sh", "-c", str(bench.bp5_peer)])))
    one, ranks, threads, pair, *peer = bench.compare(*sides)
    bench.verdicts.begin("")
    for name, run in set_ups.items():
        bench.verdicts.add(f"first set-up, {name} (s)", run.seconds - run.loop_seconds, "..600")
        bench.verdicts.add("its memory, for each rank (MB)", run.megabytes, "..6000" if "ranks" in name else "..12000")
    bench.verdicts.add("start of a second run (s)", one.seconds - one.loop_seconds, "..10")
    bench.verdicts.add("time loop (s)", one.loop_seconds, "")
    bench.verdicts.add("a stage (ms)", per_stage(bench, "bp5", one), "")
    for i, onsets in enumerate(zip(*(bench.output(name).events["onset"][1:] for name in ("bp5-ranks", "bp5")))):
        bench.verdicts.add(f"two ranks, event {i + 2} (years)", onsets[0] / YEAR, "0.001%", onsets[1] / YEAR)
    bench.verdicts.add("two ranks, speed-up of the time loop", one.loop_seconds / ranks.loop_seconds, "1.6..")
    bench.verdicts.add("two threads, the same", one.loop_seconds / threads.loop_seconds, "")
    bench.verdicts.add("two separate runs, the same", 2 * one.loop_seconds / pair.loop_seconds, "")
    for run in peer:
        bench.verdicts.add(
            "time loop over the peer's run",
            one.loop_seconds / run.seconds,
            "..0.5",
            note=f"its status was {run.status}",
        )


def bp5_nodes(bench: Bench) -> None:
    """BP5-QD through its first event, as shipped and with four times the nodes where friction acts"""
    figures = []
    meshes: dict[str, list[str]] = {"bp5-shipped": [], "bp5-finer": [HALF_THE_CELLS_WIDTH]}
    for name, settings in meshes.items():
        first = first_set_up(bench, name, settings)
        (run,) = bench.compare(bench.side(name, BP5, [*settings, "End time=100"]))
        figures.append(
            {
                "fault nodes": run.number(r"(\d+) nodes"),
                "first set-up on two threads (s)": first.seconds - first.loop_seconds,
                "memory of the first run (MB)": first.megabytes,
                "memory of the second run (MB)": run.megabytes,
                "memory of the operator (MB)": run.number(r"operator of (\S+) MB"),
                "time of a stage (ms)": per_stage(bench, name, run),
            }
        )
    bench.verdicts.begin("")
    shipped, finer = figures
    for quantity in shipped:
        bench.verdicts.add(f"{quantity}, finer", finer[quantity], "", shipped[quantity])
        bench.verdicts.add("  ratio", finer[quantity] / shipped[quantity], "..6" if " of " in quantity else "")
