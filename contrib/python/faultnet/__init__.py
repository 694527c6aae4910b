"""Runs faultnet, and reads its output as NumPy arrays.

    run = faultnet.run("model.prm", {"Faults/Dieterich/a": 0.008})
    run = faultnet.load("output/model")
    run.statistics["time"], run.events["onset"], run.probes["dp075"]["slip"], run.history["1"]["slip_rate"]
"""
from .history import FaultHistory
from .output import Run, Verdict, load
from .program import DoubtfulResult, Error, InputError, RunError, run
from .tables import Array, Table

YEAR = 365.25 * 86400

__all__ = [
    "Array",
    "DoubtfulResult",
    "Error",
    "FaultHistory",
    "InputError",
    "Run",
    "RunError",
    "Table",
    "Verdict",
    "YEAR",
    "load",
    "run",
]
