"""Puts the figures, the events and the settings of a run into one HTML file."""
import argparse
import base64
import sys
from html import escape
from pathlib import Path
from typing import Optional

import numpy as np

from faultnet import Run, Table, Verdict
from faultnet.output import is_output_directory

from . import figures
from .axes import time_unit
from .profiles import histories_of

MOST_EVENTS = 300

STYLE = """body {font-family: sans-serif; max-width: 64em; margin: 2em auto; padding: 0 1em}
img {max-width: 100%} table {border-collapse: collapse; font-size: 85%}
td, th {padding: 0.15em 0.6em; text-align: right} tr:nth-child(even) {background: #f2f2f2}
pre, .wide {overflow-x: auto} nav a {margin-right: 1em; white-space: nowrap}
.verdict {padding: 0.1em 1em; border-left: 0.4em solid #2e7d32; background: #edf7ed}
.verdict.doubtful {border-color: #c62828; background: #fdecea}"""


def _events_table(events: Table) -> str:
    clock = time_unit(events["end"])
    columns = {"event": events["event"], "fault": events["fault"], clock.label("onset"): events["onset"] / clock.size}
    columns["duration (s)"] = events["end"] - events["onset"]
    for name, column in events.items():
        if name not in ("event", "fault", "onset", "end") and (name != "hypocentre_z" or column.any()):
            columns[name.replace("_", " ")] = column

    def cell(name: str, value: object) -> str:
        digits = 7 if name.startswith(("onset", "event")) else 4
        return "<td>" + escape(str(value) if name == "fault" else f"{value:.{digits}g}") + "</td>"

    rows = ["".join(f"<th>{escape(name)}</th>" for name in columns)]
    rows += ["".join(map(cell, columns, row)) for row, _ in zip(zip(*columns.values()), range(MOST_EVENTS))]
    rest = f" These are the first {MOST_EVENTS}; events.csv has all." if len(events["event"]) > MOST_EVENTS else ""
    table = "\n".join(f"<tr>{row}</tr>" for row in rows)
    return f"<p>Units are SI.{rest}</p><div class='wide'><table>{table}</table></div>"


def _verdict(verdict: Optional[Verdict]) -> str:
    if verdict is None:
        return "<div class='verdict doubtful'><p><strong>The run has not ended with a verdict.</strong></p></div>"
    style = "verdict" if verdict.is_trusted else "verdict doubtful"
    checks = "".join(f"<li>{escape(check)}</li>" for check in verdict.checks)
    return f"<div class='{style}'><p><strong>Verdict: {escape(verdict.summary)}</strong></p><ul>{checks}</ul></div>"


def _listed_files(directory: Path) -> list[str]:
    """The program's list of what belongs to the run, and moves aside with it."""
    path = directory / ".outputs"
    return path.read_text(encoding="utf-8", errors="replace").splitlines() if path.is_file() else []


def _add_to_list(path: Path) -> None:
    listed = _listed_files(path.parent)
    if listed and path.name not in listed:
        with open(path.parent / ".outputs", "a", encoding="utf-8") as stream:
            stream.write(path.name + "\n")


def _draw_figures(run: Run) -> list[tuple[str, str, str]]:
    """Writes the PNG files. Returns each one's name, heading and HTML."""
    histories = histories_of(run)
    sections = []
    for name, heading, figure in (
        ("friction", "Friction", figures.friction(run, histories)),
        ("network", "The faults and their events", figures.network(run, histories)),
        ("maps", "Maps", figures.rupture_maps(run, histories)),
        ("cycle_maps", "Through a cycle", figures.cycle_maps(run, histories)),
        ("fields", "Fluids and heat", figures.fields_in_time(run, histories)),
        ("slip_rate", "Slip rate", figures.slip_rates(run)),
        ("cycles", "Along the fault", figures.slip_rate_in_cycles(run, histories)),
        ("events", "The first events", figures.first_events(run, histories)),
        ("cumulative_slip", "Cumulative slip", figures.cumulative_slip(histories)),
        ("recurrence", "Recurrence and size", figures.recurrence(run)),
        ("probes", "Probes", figures.probes(run)),
        ("seismograms", "Seismograms", figures.seismograms(run)),
        ("steps", "Steps and iterations", figures.steps(run)),
        ("mesh", "Mesh", figures.mesh(run)),
    ):
        path = run.directory / f"{name}.png"
        if figure is None and path.name in _listed_files(run.directory):
            path.unlink(missing_ok=True)
        if figure is not None:
            figure.savefig(path, dpi=110)
            _add_to_list(path)
            picture = base64.b64encode(path.read_bytes()).decode()
            sections.append((name, heading, f"<img alt='{heading}' src='data:image/png;base64,{picture}'>"))
    return sections


def write_report(directory: Path) -> Path:
    run = Run(directory)
    title = escape(directory.resolve().name)
    parts = [f"<!DOCTYPE html>\n<meta charset='utf-8'><title>{title}</title><style>{STYLE}</style><h1>{title}</h1>"]
    parts.append(_verdict(run.verdict))
    n_events = len(run.events.get("event", []))
    if len(run.statistics.get("time", [])):
        end = run.statistics["time"][-1]
        events = f", with {n_events} event{'s' * (n_events != 1)}" if run.events else ""
        parts.append(f"<p>{run.statistics['step'][-1]:.0f} steps to {time_unit(end).text(end, 6)}{events}.</p>")
    sections = _draw_figures(run) + ([("catalogue", "Events", _events_table(run.events))] if n_events else [])
    parts.append("<nav>" + " ".join(f"<a href='#{name}'>{heading}</a>" for name, heading, _ in sections) + "</nav>")
    parts += [f"<h2 id='{name}'>{heading}</h2>{content}" for name, heading, content in sections]
    for name in ("log.txt", "parameters.prm"):
        parts.append(f"<details><summary>{name}</summary><pre>{escape(run.text(name))}</pre></details>")
    report = directory / "report.html"
    report.write_text("\n".join(parts) + "\n", encoding="utf-8", errors="replace")
    _add_to_list(report)
    return report


def main() -> int:
    parser = argparse.ArgumentParser(description="Writes PNG figures and report.html into a run's output directory.")
    parser.add_argument("directory", type=Path, metavar="OUTPUT_DIR")
    directory = parser.parse_args().directory
    if not is_output_directory(directory):
        parser.error(f"{directory} is not the output directory of a faultnet run.")
    try:
        # A run that has failed may hold numbers that are not finite.
        with np.errstate(all="ignore"):
            print(f"The report is {write_report(directory)}")
    except (OSError, ValueError, IndexError, KeyError) as error:
        print(f"Error: cannot draw {directory}: {error}", file=sys.stderr)
        return 1
    return 0
