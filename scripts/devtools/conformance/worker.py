"""Run a group of apps. Started in Django's tests/, with VARIANT LABEL..."""

import runpy
import sys
from importlib.machinery import SOURCE_SUFFIXES, FileFinder
from pathlib import Path

from devtools.conformance import shim
from devtools.conformance.rewriting import RewritingLoader
from devtools.conformance.variants import VARIANTS


def rewrite_imports_from(tests: Path) -> None:
    def make_finder(folder: str) -> FileFinder:
        if not (Path(folder).is_relative_to(tests) and Path(folder).is_dir()):
            raise ImportError
        return FileFinder(folder, (RewritingLoader, SOURCE_SUFFIXES))

    sys.path_hooks.insert(0, make_finder)
    sys.path_importer_cache.clear()


def main(variant: str, *labels: str) -> None:
    tests = Path.cwd()
    rewrite_imports_from(tests)
    shim.install(VARIANTS[variant])
    settings = "--settings=devtools.conformance.settings"
    sys.argv[1:] = [settings, "--parallel=1", "--noinput", *labels]
    runpy.run_path(str(tests / "runtests.py"), run_name="__main__")


if __name__ == "__main__":
    main(*sys.argv[1:])
