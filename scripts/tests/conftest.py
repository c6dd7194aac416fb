import hashlib
import io
import tarfile

import pytest

from devtools import series_command
from devtools.series import Series

UPSTREAM = {
    "django/__init__.py": "VERSION = 1\n",
    "django/db.py": "".join(f"line {n}\n" for n in range(30)),
}


class Project:
    """A repository whose pinned release is a two-file stand-in for Django."""

    def __init__(self, root):
        self.root = root
        self.tree = root / "build" / "django"
        self.sdist = root / "build" / "downloads" / "django-1.0.tar.gz"
        self.sdist.parent.mkdir(parents=True)
        with tarfile.open(self.sdist, "w:gz") as tar:
            for name, text in UPSTREAM.items():
                info = tarfile.TarInfo(f"django-1.0/{name}")
                info.size = len(text)
                tar.addfile(info, io.BytesIO(text.encode()))
        sha256 = hashlib.sha256(self.sdist.read_bytes()).hexdigest()
        (root / "patches").mkdir()
        (root / "patches" / "series.toml").write_text(
            f'[release]\nversion = "1.0"\nsha256 = "{sha256}"\nrevision = 1\n'
        )

    def series(self, *args):
        return series_command.main(list(args), Series.load(self.root))

    def edit(self, old, new):
        path = self.tree / "django" / "db.py"
        path.write_text(path.read_text().replace(f"{old}\n", f"{new}\n"))

    def read(self, path):
        return (self.root / path).read_text()


@pytest.fixture
def empty(tmp_path):
    return Project(tmp_path)


@pytest.fixture
def project(empty):
    empty.series("assemble")
    empty.edit("line 2", "first")
    (empty.tree / "django" / "new.py").write_text("ours\n")
    empty.series("save", "one", "-m", "First stage\n\nWhy it exists.")
    empty.edit("line 25", "second")
    empty.series("save", "two", "-m", "Second stage")
    return empty
