"""
The wheel's contents: the pinned Django distribution with the series applied.
"""

import shutil
from importlib import metadata
from pathlib import Path

from devtools import ToolError
from devtools.series import Series


def stock_distribution(series: Series) -> metadata.Distribution:
    # The fork has the same name, so only the exact version identifies stock.
    for distribution in metadata.distributions(name="Django"):
        if distribution.version == series.version:
            return distribution
    raise ToolError(
        f"Building needs the unpatched Django {series.version} installed. Leave "
        "build isolation on, and pip or uv provides it."
    )


def write_package(series: Series, target: Path) -> None:
    stock = stock_distribution(series)
    shutil.rmtree(target / "django", ignore_errors=True)
    for file in stock.files or ():
        # Bytecode made at install time is listed without a hash.
        if file.parts[0] == "django" and file.hash:
            (target / file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file.locate(), target / file)
    for stage in series.stages:
        series.apply(stage, target, prefix="django/")


def write_licences(series: Series, target: Path) -> None:
    """Keep Django's licence files under their names, with ours beside them."""
    (target / "composite").mkdir(parents=True, exist_ok=True)
    for file in stock_distribution(series).files or ():
        if file.parts[0].endswith(".dist-info") and file.parts[1] == "licenses":
            shutil.copyfile(file.locate(), target / file.name)
    for name in ("AUTHORS", "LICENSE"):
        shutil.copyfile(series.root / name, target / "composite" / name)
