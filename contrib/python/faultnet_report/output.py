"""The reader of faultnet 0.1.0, for the scripts that import it. New ones take the package faultnet."""
from pathlib import Path

import faultnet
from faultnet import YEAR, Array, Table
from faultnet.history import FORMAT_VERSION as HISTORY_VERSION
from faultnet.pictures import read_first_mesh, read_piece
from faultnet.tables import read_table

from .profiles import History, histories_of

__all__ = [
    "Array",
    "HISTORY_VERSION",
    "History",
    "Run",
    "Table",
    "YEAR",
    "read_first_mesh",
    "read_histories",
    "read_piece",
    "read_table",
]


class Run(faultnet.Run):
    def probe(self, name: str) -> Table:
        return self.table(f"probes/{name}.csv")


def read_histories(directory: Path) -> dict[str, History]:
    return histories_of(faultnet.Run(directory))
