"""Puts the figures, the events and the settings of a run into one HTML file."""
import argparse
import base64
import re
import sys
from html import escape
from pathlib import Path

from . import figures
from .output import Run, Table, read_histories

STYLE = """body {font-family: sans-serif; max-width: 64em; margin: 2em auto; padding: 0 1em}
img {max-width: 100%} table {border-collapse: collapse; font-size: 85%}
td, th {padding: 0.15em 0.6em; text-align: right} tr:nth-child(even) {background: #f2f2f2}
pre {overflow-x: auto}
.verdict {padding: 0.1em 1em; border-left: 0.4em solid #2e7d32; background: #edf7ed}
.verdict.doubtful {border-color: #c62828; background: #fdecea}"""


def _table(columns: Table) -> str:
    def cell(name: str, value: object) -> str:
        digits = 9 if name in ("onset", "end") else 4
        return "<td>" + escape(str(value) if name == "fault" else f"{value:.{digits}g}") + "</td>"

    rows = ["".join(f"<th>{escape(name.replace('_', ' '))}</th>" for name in columns)]
    rows += ["".join(map(cell, columns, row)) for row in zip(*columns.values())]
    return "<table>" + "\n".join(f"<tr>{row}</tr>" for row in rows) + "</table>"


def _verdict(log: str) -> str:
    """The verdict that ends the log. A run that goes on, or was killed, has none at its end."""
    found = re.search(r"^Verdict: (.*)\n((?:  .*\n)*)\Z", log, re.MULTILINE)
    if not found:
        return "<div class='verdict doubtful'><p><strong>The run has not ended with a verdict.</strong></p></div>"
    style = "verdict" if found[1].endswith("can be trusted.") else "verdict doubtful"
    checks = "".join(f"<li>{escape(line.strip())}</li>" for line in found[2].splitlines())
    return f"<div class='{style}'><p><strong>Verdict: {escape(found[1])}</strong></p><ul>{checks}</ul></div>"


def write_report(directory: Path) -> Path:
    run = Run(directory)
    histories = read_histories(directory)
    title = escape(directory.resolve().name)
    parts = [f"<!DOCTYPE html>\n<meta charset='utf-8'><title>{title}</title><style>{STYLE}</style><h1>{title}</h1>"]
    parts.append(_verdict(run.text("log.txt")))
    if len(run.statistics.get("time", [])):
        parts.append(
            f"<p>{run.statistics['step'][-1]:.0f} steps to t = {run.statistics['time'][-1]:.6g} s"
            + (f", {len(run.events['event'])} events" if run.events else "")
            + ". Units are SI.</p>"
        )
    for name, heading, figure in (
        ("network", "The faults and their events", figures.network(run)),
        ("slip_rate", "Slip rate", figures.slip_rates(run)),
        ("events", "The first events", figures.first_events(run, histories)),
        ("cumulative_slip", "Cumulative slip", figures.cumulative_slip(histories)),
        ("probes", "Probes", figures.probes(run)),
        ("steps", "Steps and iterations", figures.steps(run)),
        ("mesh", "Mesh", figures.mesh(run)),
    ):
        path = directory / f"{name}.png"
        if figure is None:
            continue
        figure.savefig(path, dpi=110)
        picture = base64.b64encode(path.read_bytes()).decode()
        parts.append(f"<h2>{heading}</h2><img alt='{heading}' src='data:image/png;base64,{picture}'>")
    if run.events:
        parts.append("<h2>Events</h2>" + _table(run.events))
    for name in ("log.txt", "parameters.prm"):
        parts.append(f"<details><summary>{name}</summary><pre>{escape(run.text(name))}</pre></details>")
    report = directory / "report.html"
    report.write_text("\n".join(parts) + "\n", encoding="utf-8", errors="replace")
    return report


def main() -> int:
    parser = argparse.ArgumentParser(description="Writes PNG figures and report.html into a run's output directory.")
    parser.add_argument("directory", type=Path, metavar="OUTPUT_DIR")
    directory = parser.parse_args().directory
    if not any((directory / name).is_file() for name in ("parameters.prm", "statistics.csv")):
        parser.error(f"{directory} is not the output directory of a faultnet run.")
    try:
        print(f"The report is {write_report(directory)}")
    except (OSError, ValueError, IndexError, KeyError) as error:
        print(f"Error: cannot draw {directory}: {error}", file=sys.stderr)
        return 1
    return 0
