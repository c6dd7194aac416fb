"""The pinned Django release."""

import hashlib
import tarfile
import tempfile
from pathlib import Path

from devtools import ToolError
from devtools.environments import environment
from devtools.locks import locked
from devtools.process import progress, run
from devtools.series import MANIFEST, Series


def sdist_path(series: Series) -> Path:
    return series.root / "build" / "downloads" / f"django-{series.version}.tar.gz"


def download(series: Series) -> None:
    python = environment(series.root, "download")
    archive = sdist_path(series)
    archive.parent.mkdir(parents=True, exist_ok=True)
    progress(f"Downloading {archive.name}")
    # Given the hash, pip checks the archive before it runs any of its code.
    pin = archive.with_name("requirements.txt")
    pin.write_text(f"Django=={series.version} --hash=sha256:{series.sha256}\n")
    options = ["--no-deps", "--no-binary=Django", f"--dest={archive.parent}"]
    try:
        run(python, "-m", "pip", "download", *options, "-r", pin)
    except ToolError as error:
        raise ToolError(
            f"Stage release: cannot get {archive.name} with the checksum in "
            f"{MANIFEST}.\n{error}"
        ) from None


def verified_sdist(series: Series) -> Path:
    archive = sdist_path(series)
    if not archive.exists():
        download(series)
    digest = hashlib.sha256(archive.read_bytes()).hexdigest()
    if digest != series.sha256:
        raise ToolError(
            f"Stage release: {archive} has the SHA-256 {digest}, but {MANIFEST} "
            f"pins {series.sha256}. Correct the pin, or delete the file."
        )
    return archive


def stock_tree(series: Series) -> Path:
    """Return a folder with the unpatched release, to compare the fork with."""
    target = series.root / "build" / f"stock-{series.version}"
    with locked(target):
        if not target.exists():
            unpack(verified_sdist(series), target)
    return target


def unpack(archive: Path, target: Path) -> None:
    with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
        with tarfile.open(archive) as tar:
            tar.extractall(scratch, filter="data")
        (top,) = Path(scratch).iterdir()
        top.rename(target)
