"""The wheel is upstream's with the series applied, and the export gives it."""

import sys
import zipfile
from email import message_from_bytes

import pytest

from devtools import demo_command, release, saving
from devtools.environments import environment
from devtools.process import git, run
from devtools.series import ROOT, Series
from devtools.tree import RELEASE_TAG, Tree


@pytest.fixture(scope="module")
def tree():
    tree = Tree(Series.load())
    if tree.unsaved():
        pytest.skip("The wheel doesn't have the build tree's unsaved edits.")
    tree.assemble()
    return tree


def read_wheel(folder):
    """Return the package's files, and those of its metadata folder."""
    (path,) = folder.glob("*.whl")
    package, info = {}, {}
    with zipfile.ZipFile(path) as wheel:
        for name in wheel.namelist():
            top, _, rest = name.partition("/")
            if top.endswith(".dist-info"):
                info[rest] = wheel.read(name)
            else:
                package[name] = wheel.read(name)
    return package, info


def test_wheel_differs_from_upstream_by_the_series(tree, tmp_path):
    demo_command.install_wheel(tree.series, environment(ROOT, "demo"))
    pin = f"Django=={tree.series.version}"
    run(sys.executable, "-m", "pip", "download", "--no-deps", f"--dest={tmp_path}", pin)
    ours, our_info = read_wheel(ROOT / "build" / "wheel")
    theirs, their_info = read_wheel(tmp_path)

    changed = tree.git("diff", "--name-only", RELEASE_TAG, "--", "django").split()
    assert ours == {
        **theirs,
        **{path: (tree.path / path).read_bytes() for path in changed},
    }

    assert {*our_info} - {*their_info} == {
        "licenses/composite/AUTHORS",
        "licenses/composite/LICENSE",
    }
    for name in their_info.keys() - {"METADATA", "RECORD", "WHEEL"}:
        assert our_info[name] == their_info[name]
    ours, theirs = (message_from_bytes(i["METADATA"]) for i in (our_info, their_info))
    assert ours["Version"] == tree.series.fork_version
    for header in ("Name", "Requires-Python", "Requires-Dist", "Provides-Extra"):
        assert ours.get_all(header) == theirs.get_all(header)


def test_export_gives_the_tree(tree, tmp_path):
    patches = saving.export(tree, tmp_path / "patches")
    clean = tmp_path / "django"
    release.unpack(release.verified_sdist(tree.series), clean)
    git(clean, "init", "--quiet")
    git(clean, "add", "--all", "--force")
    git(clean, "commit", "--quiet", "--message", "Django")
    git(clean, "am", *patches)
    assert git(clean, "rev-parse", "HEAD^{tree}") == tree.git(
        "rev-parse", "HEAD^{tree}"
    )
