"""Starts the program."""
import os
import re
import shutil
import subprocess
import warnings
from typing import Any, Mapping, Optional, Union

import numpy as np

from .output import Run

FileName = Union[str, "os.PathLike[str]"]


class Error(Exception):
    """The program has not finished. The text is its message."""


class InputError(Error):
    """It has refused the input, and written nothing."""


class RunError(Error):
    """It has failed during the run. What it had written until then can be loaded."""


class DoubtfulResult(UserWarning):
    """A run has finished, but its verdict does not trust the result."""


def _text_of(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    if isinstance(value, (list, tuple)) or (isinstance(value, np.ndarray) and value.ndim > 0):
        return ", ".join(map(_text_of, value))
    return str(value)


def _find_program(program: Optional[FileName]) -> str:
    found = shutil.which(os.fspath(program or "faultnet"))
    if found is None:
        raise FileNotFoundError(
            f"There is no program {program}."
            if program
            else "The program faultnet is not on the PATH. Install it, or give its place as program=..."
        )
    return found


def _execute(command: list[str]) -> str:
    result = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", errors="replace")
    if result.returncode != 0:
        message = (
            re.sub("^Error: ", "", result.stderr.strip()) or f"faultnet has ended with status {result.returncode}."
        )
        raise (InputError if result.returncode == 2 else RunError)(message)
    return result.stdout


def run(
    input_file: FileName,
    settings: Optional[Mapping[str, Any]] = None,
    *,
    threads: int = 1,
    ranks: int = 1,
    program: Optional[FileName] = None,
) -> Run:
    """Runs a model to its end, and returns its output.

    `settings` override the file's, by paths such as "Faults/Dieterich/a". A sequence becomes a list with commas, and
    None takes a value back. Runs that go on at the same time each need an "Output directory" of their own.

    Raises an InputError or a RunError with the program's message, and warns if the verdict is doubtful.
    """
    path = os.fspath(input_file)
    command = [_find_program(program), os.path.join(os.curdir, path) if path.startswith("-") else path]
    for key, value in (settings or {}).items():
        command += ["--set", f"{key}={_text_of(value)}"]
    screen = _execute((["mpirun", "-n", str(ranks)] if ranks > 1 else []) + [*command, "-j", str(threads)])
    places = re.findall(r"^Done: .* The output is in (.*)\.$", screen, re.MULTILINE)
    result = Run(places[-1] if places else _execute([*command, "--output-directory"]).rstrip("\n"))
    for warning in re.findall(r"^Warning: (.*(?:\n  .*)*)", screen, re.MULTILINE):
        warnings.warn(warning, stacklevel=2)
    verdict = result.verdict
    if verdict is not None and not verdict.is_trusted:
        doubts = [check for check in verdict.checks if "DOUBTFUL" in check]
        warnings.warn("\n  ".join([f"{result.directory}: {verdict.summary}", *doubts]), DoubtfulResult, stacklevel=2)
    return result
