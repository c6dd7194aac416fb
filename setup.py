"""Build the wheel from the pinned Django, which is a build requirement."""

import sys
from pathlib import Path

from setuptools import setup
from setuptools.command.bdist_wheel import bdist_wheel
from setuptools.command.build_py import build_py

ROOT = Path(__file__).resolve().parent
sys.path.insert(0, str(ROOT / "scripts"))

from devtools import ToolError, packaging  # noqa: E402
from devtools.series import Series  # noqa: E402

SERIES = Series.load(ROOT)
SCRATCH = Path("build", "setuptools")


class BuildPatchedDjango(build_py):
    def run(self) -> None:
        if self.editable_mode:
            sys.exit(
                "error: This project holds patches, so it cannot be installed in "
                "editable mode. Run `scripts/series assemble`, and install "
                "build/django instead."
            )
        try:
            packaging.write_package(SERIES, Path(self.build_lib))
        except ToolError as error:
            sys.exit(f"error: {error}")


class WheelWithLicences(bdist_wheel):
    def egg2dist(self, egginfo_path: str, distinfo_path: str) -> None:
        super().egg2dist(egginfo_path, distinfo_path)
        packaging.write_licences(SERIES, Path(distinfo_path, "licenses"))


SCRATCH.mkdir(parents=True, exist_ok=True)
setup(
    version=SERIES.fork_version,
    packages=["django"],
    cmdclass={"build_py": BuildPatchedDjango, "bdist_wheel": WheelWithLicences},
    options={
        "build": {"build_base": str(SCRATCH)},
        "egg_info": {"egg_base": str(SCRATCH)},
    },
)
