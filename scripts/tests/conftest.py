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

    def __init__(self, root, files=UPSTREAM):
        self.root = root
        self.tree = root / "build" / "django"
        self.sdist = root / "build" / "downloads" / "django-1.0.tar.gz"
        self.sdist.parent.mkdir(parents=True)
        self.sha256 = sha256 = self.publish("1.0", files)
        (root / "pyproject.toml").write_text('requires = ["Django==1.0"]\n')
        (root / "patches").mkdir()
        (root / "patches" / "series.toml").write_text(
            f'[release]\nversion = "1.0"\nsha256 = "{sha256}"\nrevision = 1\n'
        )

    def publish(self, version, files):
        """Put a release among the downloads. Return its checksum."""
        sdist = self.sdist.with_name(f"django-{version}.tar.gz")
        with tarfile.open(sdist, "w:gz") as tar:
            for name, text in files.items():
                info = tarfile.TarInfo(f"django-{version}/{name}")
                info.size = len(text)
                tar.addfile(info, io.BytesIO(text.encode()))
        return hashlib.sha256(sdist.read_bytes()).hexdigest()

    def publish_change(self, old, new):
        text = UPSTREAM["django/db.py"].replace(f"{old}\n", f"{new}\n")
        return self.publish("1.1", {**UPSTREAM, "django/db.py": text})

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
