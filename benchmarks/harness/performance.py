"""Runs the sides of each comparison in turn, several times, and judges their medians."""
import argparse
from pathlib import Path

from .comparisons import COMPARISONS
from .launch import Launcher, RunFailed
from .timing import Bench
from .verdict import Verdicts


def main() -> int:
    parser = argparse.ArgumentParser(description="Measures speed and memory. Run it on an otherwise idle machine.")
    parser.add_argument(
        "names", nargs="*", metavar="COMPARISON", help="all if none is given: " + ", ".join(COMPARISONS)
    )
    parser.add_argument("--repeats", type=int, default=3, help="runs of each side")
    parser.add_argument(
        "--peer", metavar="COMMAND", help="a shell command that runs another code through 400 years of BP1-QD"
    )
    parser.add_argument("--bp5-peer", metavar="COMMAND", help="the same for 1000 years of BP5-QD")
    parser.add_argument("--rupture-peer", metavar="COMMAND", help="the same for TPV205-2D")
    parser.add_argument("--peak-gflops", type=float, metavar="RATE", help="what one core can do at most")
    parser.add_argument("--baseline", type=Path, metavar="PROGRAM", help="another faultnet, such as the last release")
    Launcher.add_arguments(parser)
    arguments = parser.parse_args()
    for name in set(arguments.names) - set(COMPARISONS):
        parser.error(f"there is no comparison '{name}'. They are: " + ", ".join(COMPARISONS))
    if arguments.repeats < 1:
        parser.error("--repeats must be at least 1")
    verdicts = Verdicts()
    launcher = Launcher.from_arguments(arguments)
    baseline = Launcher(arguments.baseline.absolute(), arguments.output) if arguments.baseline else None
    bench = Bench(
        launcher,
        verdicts,
        arguments.repeats,
        arguments.peer,
        arguments.bp5_peer,
        arguments.rupture_peer,
        arguments.peak_gflops,
        baseline,
    )
    for name in arguments.names or COMPARISONS:
        print(f"\n== {name}: {COMPARISONS[name].__doc__}", flush=True)
        try:
            COMPARISONS[name](bench)
        except RunFailed as error:
            print(error)
            verdicts.n_misses += 1
    return verdicts.status()
