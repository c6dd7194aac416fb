import shutil

import pytest

from devtools import ToolError
from devtools.process import git
from devtools.series import Series


def snapshot(project):
    paths = [*Series.load(project.root).inputs, "pyproject.toml"]
    return {path: project.read(path) for path in paths}


def test_there_and_back(project):
    before = snapshot(project)
    project.series("rebase", "1.1", project.publish_change("line 0", "new\nline 0"))
    assert Series.load(project.root).version == "1.1"
    assert "Django==1.1" in project.read("pyproject.toml")
    assert project.series("status") == 0
    shutil.rmtree(project.tree)
    project.series("assemble")
    assert project.read("build/django/django/db.py").startswith(
        "new\nline 0\nline 1\nfirst\n"
    )
    project.series("rebase", "1.0", project.sha256)
    assert snapshot(project) == before


@pytest.fixture
def conflicting(project):
    project.before = snapshot(project)
    with pytest.raises(ToolError, match="Stage two conflicts .*\ndjango/db.py"):
        project.series("rebase", "1.1", project.publish_change("line 25", "theirs"))
    return project


def test_conflict_changes_nothing_yet(conflicting):
    assert snapshot(conflicting) == conflicting.before
    assert conflicting.series("status") == 1
    with pytest.raises(ToolError, match="rebase --continue"):
        conflicting.series("save")
    with pytest.raises(ToolError, match="Stage two conflicts"):
        conflicting.series("rebase", "--continue")


def test_continue(conflicting):
    git(conflicting.tree, "checkout", "--theirs", "django/db.py")
    git(conflicting.tree, "add", "django/db.py")
    conflicting.series("rebase", "--continue")
    assert "-theirs\n+second\n" in conflicting.read("patches/two.patch")
    assert conflicting.series("status") == 0


def test_abort(conflicting):
    conflicting.series("rebase", "--abort")
    assert snapshot(conflicting) == conflicting.before
    assert conflicting.series("status") == 0


def test_wrong_checksum(project):
    project.publish_change("line 0", "new")
    with pytest.raises(ToolError, match="has the SHA-256"):
        project.series("rebase", "1.1", "0" * 64)
    assert project.series("status") == 0


def test_nothing_to_continue(project):
    with pytest.raises(ToolError, match="No rebase is in progress"):
        project.series("rebase", "--continue")
