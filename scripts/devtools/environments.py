"""Virtual environments under build/."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

from devtools.locks import locked
from devtools.process import progress, run


def environment(
    root: Path, name: str, requirements: Sequence[str] = (), base: str = sys.executable
) -> Path:
    """Return the Python of an environment that has the requirements."""
    folder = root / "build" / "venvs" / name
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    record = folder / "requirements.txt"
    with locked(folder):
        if not (python.exists() and record.exists()):
            progress(f"Creating the {name} environment")
            run(base, "-m", "venv", "--clear", folder)
            record.touch()
        installed = record.read_text().splitlines()
        if missing := [line for line in requirements if line not in installed]:
            progress(f"Installing {', '.join(missing)}")
            run(python, "-m", "pip", "install", *missing)
            record.write_text("\n".join([*installed, *missing]))
    return python
