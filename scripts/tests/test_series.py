import shutil

import pytest

from devtools import ToolError
from devtools.process import git
from devtools.series import ROOT, Series


def test_status_without_a_tree(empty):
    assert empty.series("status") == 0


def test_empty_series_is_the_release(empty):
    empty.series("assemble")
    assert (empty.tree / "django" / "__init__.py").read_text() == "VERSION = 1\n"
    assert empty.series("status") == 0


def test_new_files_stay_out_of_the_patch(project):
    patch = project.read("patches/one.patch")
    assert patch.startswith("First stage\n\nWhy it exists.\n\ndiff --git")
    assert "+first" in patch
    assert "new.py" not in patch
    assert "\nindex " not in patch
    assert project.read("django/new.py") == "ours\n"
    assert Series.load(project.root).stages[0].files == ("django/new.py",)


def test_round_trip_is_byte_stable(project):
    inputs = Series.load(project.root).inputs
    before = [project.read(path) for path in inputs]
    content = project.read("build/django/django/db.py")
    shutil.rmtree(project.tree)
    project.series("assemble")
    project.series("save")
    assert project.read("build/django/django/db.py") == content
    assert [project.read(path) for path in inputs] == before


@pytest.mark.parametrize("change", ["edit", "new file", "commit"])
def test_unsaved_edits_are_reported_and_kept(project, change):
    path = project.tree / "django" / ("other.py" if change == "new file" else "db.py")
    path.write_text("unsaved\n")
    if change == "commit":
        git(project.tree, "commit", "-am", "Work")
    assert project.series("status") == 1
    with pytest.raises(ToolError, match="unsaved edits"):
        project.series("assemble")
    assert path.read_text() == "unsaved\n"


def test_save_to_an_earlier_stage(project):
    later = project.read("patches/two.patch")
    project.edit("line 10", "fixed")
    project.series("save", "one")
    assert "+fixed" in project.read("patches/one.patch")
    assert project.read("patches/two.patch") == later
    assert project.series("status") == 0


def test_save_some_paths(project):
    project.edit("line 10", "fixed")
    (project.tree / "django" / "new.py").write_text("changed\n")
    project.series("save", "one", "django/new.py")
    assert project.read("django/new.py") == "changed\n"
    assert "fixed" not in project.read("patches/one.patch")
    assert project.series("status") == 1


def test_conflict_with_a_later_stage_is_unsaved(project):
    project.edit("second", "third")
    with pytest.raises(ToolError, match="stage one conflict"):
        project.series("save", "one")
    assert project.series("status") == 1


def test_a_file_has_one_owner(project):
    (project.tree / "django" / "new.py").write_text("changed\n")
    with pytest.raises(ToolError, match="django/new.py, which stage one owns"):
        project.series("save", "two")


def test_edits_in_the_repository_survive_a_save(project):
    (project.root / "django" / "new.py").write_text("edited here\n")
    project.edit("line 10", "fixed")
    project.series("save", "one")
    project.series("assemble")
    assert project.read("build/django/django/new.py") == "edited here\n"


def test_edits_on_both_sides_are_refused(project):
    (project.root / "django" / "new.py").write_text("edited here\n")
    (project.tree / "django" / "new.py").write_text("edited there\n")
    with pytest.raises(ToolError, match="django/new.py has changed both"):
        project.series("save", "one")
    assert project.read("django/new.py") == "edited here\n"


def test_wrong_checksum(empty):
    empty.sdist.write_bytes(b"something else")
    with pytest.raises(ToolError, match=r"Stage release: .*django-1.0.tar.gz has"):
        empty.series("assemble")
    assert not empty.tree.exists()


def test_patch_that_does_not_apply(project):
    patch = project.root / "patches" / "two.patch"
    good = patch.read_text()
    patch.write_text(good.replace("-line 25", "-absent"))
    with pytest.raises(ToolError, match=r"(?s)Stage two: .*two.patch.*django/db.py"):
        project.series("assemble")
    with pytest.raises(ToolError, match="no assembled tree"):
        project.series("save")
    patch.write_text(good)
    project.series("assemble")
    assert "second" in project.read("build/django/django/db.py")


def test_export_applies_with_git_am(project, tmp_path):
    project.series("export", str(tmp_path / "out"))
    expected = git(project.tree, "rev-parse", "HEAD^{tree}")
    git(project.tree, "checkout", "--detach", "release")
    git(project.tree, "am", *sorted((tmp_path / "out").iterdir()))
    assert git(project.tree, "rev-parse", "HEAD^{tree}") == expected


def test_build_requirement_matches_the_pin():
    pin = f'"Django=={Series.load().version}"'
    assert pin in (ROOT / "pyproject.toml").read_text()


def test_every_file_of_ours_has_a_stage():
    found = {
        path.relative_to(ROOT).as_posix()
        for folder in ("django", "docs", "tests")
        for path in (ROOT / folder).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    assert found == set(Series.load().files)
