import os
import sys

import pytest
from conftest import UPSTREAM, Project

from devtools import ToolError
from devtools.process import git
from devtools.series import Series
from devtools.upstream import sources
from devtools.upstream.entries import ENTRIES, load_entries

RELEASE = {
    "django/__init__.py": UPSTREAM["django/__init__.py"],
    "django/db.py": "".join(f"line{n} = {n}\n" for n in range(30)),
    "django/tasks.py": "name: str = ''\n",
    "docs/conf.py": 'django_next_version = "1.1"\n',
    "docs/releases/index.txt": "1.0 release\n-----------\n",
}
TABLES = """
[keys]
subject = "Added keys."
note = "Keys are new."
added = ["keys"]
[guide]
fork_only = true
[importer]
subject = "Imported keys."
[caller]
subject = "Called keys."
[editor]
subject = "Edited the call."
[apart]
subject = "Changed a line."
"""


def add_stage(project, name, files, message="Do it"):
    for path, text in files.items():
        (project.tree / path).write_text(text)
    project.series("save", name, "-m", message)


def change_entries(project, old, new):
    (project.root / ENTRIES).write_text(TABLES.replace(old, new))


def export(project):
    folder = project.root / "out"
    project.series("export", "--upstream", str(folder))
    return folder


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "get_python", lambda root: sys.executable)
    config = tmp_path / "gitconfig"
    config.write_text("[user]\nname = Ada\nemail = ada@example.com\n")
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(config))
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")
    project = Project(tmp_path, RELEASE)
    project.series("assemble")
    keys = {
        "django/keys.py": "def split_key(key: str) -> str:\n    return key\n",
        "docs/keys.txt": "Keys\n====\n\n.. _text:\n\nText.\n",
    }
    add_stage(project, "keys", keys, "Add keys\n\nWhy.\n\nRefs #373.")
    add_stage(project, "guide", {"docs/fork.txt": "Fork\n====\n"})
    add_stage(project, "importer", {"django/use.py": "from . import keys  # NOQA\n"})
    project.edit("line2 = 2", "line2 = line1.split_key()")
    add_stage(project, "caller", {})
    project.edit("line2 = line1.split_key()", "line2 = None")
    add_stage(project, "editor", {})
    project.edit("line25 = 25", "line25 = 0")
    add_stage(project, "apart", {"django/tasks.py": "name: str = 'task'\n"})
    (tmp_path / ENTRIES).write_text(TABLES)
    return project


def test_every_stage_of_this_repository_has_an_entry():
    load_entries(Series.load())


def test_export(project):
    folder = export(project)
    tree = project.root / "build" / "upstream"
    assert git(tree, "log", "--reverse", "--format=%s", "release..").splitlines() == [
        "Added stub release notes for 1.1.",
        "Refs #373 -- Added keys.",
        "Imported keys.",
        "Called keys.",
        "Edited the call.",
        "Changed a line.",
    ]
    patch = next(folder.glob("0001-*")).read_text()
    assert "From: Ada <ada@example.com>\n" in patch
    assert "Added keys.\n\nWhy.\n---\n" in patch
    for line in ["def split_key(key):", ".. versionadded:: 1.1", "* Keys are new."]:
        assert f"\n+{line}\n" in patch
    assert not (tree / "docs" / "fork.txt").exists()
    assert (tree / "django" / "tasks.py").read_text() == "name: str = 'task'\n"
    assert project.series("status") == 0

    table = (folder / "README.md").read_text().splitlines()[-5:]
    assert [[cell.strip() for cell in row.split("|")[2:-1]] for row in table] == [
        ["keys", "+2 -0", "", "+13 -0", "", "yes"],
        ["importer", "+1 -0", "", "", "keys", "no"],
        ["caller", "+1 -1", "", "", "keys", "no"],
        ["editor", "+1 -1", "", "", "caller", "no"],
        ["apart", "+2 -2", "", "", "", "yes"],
    ]
    with pytest.raises(ToolError, match="new or empty folder"):
        export(project)


def test_a_stage_without_an_entry_is_offered_one(project):
    change_entries(project, "[apart]", "[renamed]")
    with pytest.raises(ToolError, match="Stage apart has no entry") as error:
        export(project)
    assert '[apart]\nsubject = "Do it."' in str(error.value)
    assert "[renamed], which is no stage" in str(error.value)


def test_faulty_entries(project):
    for old, new, message in [
        ("Added keys.", "Added keys", "final period"),
        ("note =", "notes =", "notes is none of"),
        ('["keys"]', '"keys"', "added must be a list"),
        ('added = ["keys"]', "", "needs both"),
    ]:
        change_entries(project, old, new)
        with pytest.raises(ToolError, match=message):
            export(project)


def test_all_that_the_docs_lack_is_reported(project):
    add_stage(project, "last", {"docs/late.txt": "Late\n====\n"})
    entries = """
        [last]
        subject = "Did it."
        [apart]
        note = ":ref:`Here <text>`, :doc:`/keys` and :ref:`gone`."
        added = ["keys#Keys", "keys#Gone", "late"]
    """
    change_entries(project, "[apart]", entries)
    with pytest.raises(ToolError) as error:
        export(project)
    assert str(error.value).splitlines()[1:] == [
        '  "keys#Gone" at stage apart',
        '  "late" at stage apart',
        '  "gone" at stage apart',
    ]


def test_no_author(project, monkeypatch):
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    with pytest.raises(ToolError, match="need an author"):
        export(project)


@pytest.mark.parametrize(
    "files, message",
    [
        ({"docs/more.txt": ":doc:`It </fork>`\n"}, "more.txt links to /fork"),
        ({"django/tasks.py": "name: str = ''\nage: int\n"}, "of Django's own"),
    ],
)
def test_stages_that_cannot_be_sent(project, files, message):
    add_stage(project, "last", files)
    change_entries(project, "[apart]", '[last]\nsubject = "Did it."\n[apart]')
    with pytest.raises(ToolError, match=message):
        export(project)
