"""
Strip and format modules, in the environment that has the libraries for it.

It runs in a Django tree, and maps JSON [[path, source], ...] to [source, ...].
"""

import json
import sys
from pathlib import Path

import black
import isort

from devtools import ToolError
from devtools.upstream.stripping import strip_types

MODE = black.Mode(target_versions={black.TargetVersion.PY312})


def make_plain(source: str, config: isort.Config) -> str:
    stripped = isort.code(strip_types(source), config=config)
    return str(black.format_str(stripped, mode=MODE))


def main() -> None:
    # Rejoin the imports that have lost names.
    config = isort.Config(settings_path=str(Path.cwd()), split_on_trailing_comma=False)
    results = []
    for path, source in json.load(sys.stdin):
        try:
            results.append(make_plain(source, config))
        except ToolError as error:
            sys.exit(f"{path}: {error}")
    json.dump(results, sys.stdout)


if __name__ == "__main__":
    main()
