"""Run a command on Python 3.12+. This module must import on older versions."""

import glob
import importlib
import os
import shutil
import subprocess
import sys
from typing import Iterator, Optional

from devtools import ToolError

MINIMUM = (3, 12)
NEWEST_MINOR = 15
NO_PYTHON = (
    "Django 6.1 needs Python 3.12 or later, and none was found on PATH, in pyenv "
    "or through uv. Install one, for example with `uv python install 3.12` or "
    "`pyenv install 3.12`."
)


def candidates() -> Iterator[Optional[str]]:
    # Newest first: some of Django's own tests fail on early 3.12 releases.
    pyenv_root = os.environ.get("PYENV_ROOT") or os.path.expanduser("~/.pyenv")
    for minor in range(NEWEST_MINOR, MINIMUM[1] - 1, -1):
        yield shutil.which("python3.%d" % minor)
        pattern = "%s/versions/3.%d.*/bin/python3" % (pyenv_root, minor)
        yield from sorted(glob.glob(pattern), reverse=True)
    if shutil.which("uv"):
        found = subprocess.run(
            ["uv", "python", "find", ">=%d.%d" % MINIMUM],
            capture_output=True,
            text=True,
        )
        yield found.stdout.strip()


def is_usable(python: str) -> bool:
    # A pyenv shim exists even when its version is not the selected one.
    probe = "import sys; sys.exit(sys.version_info < %r)" % (MINIMUM,)
    try:
        result = subprocess.run([python, "-c", probe], capture_output=True)
    except OSError:
        return False
    return result.returncode == 0


def find_python() -> str:
    for python in candidates():
        if python and is_usable(python):
            return python
    raise ToolError(NO_PYTHON)


def launch(module: str) -> None:
    try:
        if sys.version_info < MINIMUM:
            python = find_python()
            os.execv(python, [python] + sys.argv)
        sys.exit(importlib.import_module(module).main(sys.argv[1:]))
    except ToolError as error:
        sys.exit("error: %s" % error)
    except KeyboardInterrupt:
        sys.exit(130)
