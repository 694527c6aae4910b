"""Finds a Python that has the numerical packages."""
import os
import subprocess
import sys
from importlib.util import find_spec

MODULES = ("numpy", "matplotlib", "h5py")


def require_numerics() -> None:
    """Starts this script again under another python3 if this one lacks the packages."""
    if all(find_spec(module) for module in MODULES):
        return
    for folder in [*os.get_exec_path(), "/usr/bin"]:
        python = os.path.join(folder, "python3")
        test = [python, "-c", "import " + ", ".join(MODULES)]
        if os.access(python, os.X_OK) and subprocess.run(test, capture_output=True).returncode == 0:
            os.execv(python, [python, *sys.argv])
    sys.exit(
        "No python3 has numpy, matplotlib and h5py. On Debian: apt install "
        + " ".join("python3-" + module for module in MODULES)
    )
