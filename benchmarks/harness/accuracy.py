"""A case is a folder with input.prm, reference.csv and measure.py; see doc/benchmarks.md."""
import argparse
import csv
import runpy
import time
from pathlib import Path

from faultnet_report.report import write_report

from .case import Figures, Study
from .launch import ROOT, Launcher, RunFailed
from .verdict import Verdicts

NAN = float("nan")


def run_case(folder: Path, launcher: Launcher, arguments: argparse.Namespace, verdicts: Verdicts) -> None:
    case = runpy.run_path(str(folder / "measure.py"))
    size = "quick" if arguments.quick else "full"
    with open(folder / "reference.csv", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["size"] in (size, "both")]

    def study(name: str, settings: list[str]) -> Figures:
        one = Study(launcher, folder, name, settings + arguments.set)
        start = time.perf_counter()
        figures: Figures = case["measure"](one)
        verdicts.begin(f"{folder.name}, {name} ({time.perf_counter() - start:.0f} s)")
        if name == "full":
            write_report(one.directories[0])
        return figures

    base = case["QUICK"] if arguments.quick else []
    figures = study(size, base)
    for row in rows:
        verdicts.add(
            row["quantity"],
            figures.get(row["quantity"], NAN),
            row["tolerance"],
            float(row["reference"] or NAN),
            row["kind"],
        )
    for name, settings in case.get("VARIANTS", {}).items() if arguments.convergence else ():
        changed = study(name, base + settings)
        for row in rows:
            quantity = row["quantity"]
            verdicts.add(
                quantity, changed.get(quantity, NAN), row["tolerance"], figures.get(quantity, NAN), size + " run"
            )


def main() -> int:
    cases = sorted(path.parent.name for path in (ROOT / "benchmarks").glob("*/reference.csv"))
    parser = argparse.ArgumentParser(description="Runs benchmarks, and exits with 1 if a value misses its tolerance.")
    parser.add_argument("cases", nargs="*", metavar="CASE", help="all if none is given: " + ", ".join(cases))
    parser.add_argument("--quick", action="store_true", help="the small sizes that ctest runs")
    parser.add_argument("--convergence", action="store_true", help="also a finer mesh and a larger domain")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="passed on to faultnet")
    Launcher.add_arguments(parser)
    arguments = parser.parse_args()
    names = [Path(name).name for name in arguments.cases]
    for name in set(names) - set(cases):
        parser.error(f"there is no case '{name}'. The cases are: " + ", ".join(cases))
    launcher = Launcher.from_arguments(arguments)
    verdicts = Verdicts()
    for name in names or cases:
        try:
            run_case(ROOT / "benchmarks" / name, launcher, arguments, verdicts)
        except (RunFailed, LookupError) as error:
            print(f"\n{name} gave no figures: {error}")
            verdicts.n_misses += 1
    return verdicts.status()
