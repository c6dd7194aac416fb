import pytest

from devtools import ToolError, verifying
from devtools.results import Tally


def test_each_stage_is_checked_without_the_later_ones(project, monkeypatch, capsys):
    def check(tree, full):
        has_second = "second" in (tree.path / "django" / "db.py").read_text()
        return {"tests": Tally(failed=1) if has_second else Tally(passed=1)}

    monkeypatch.setattr(verifying, "check_last_stage", check)
    assert project.series("verify", "one") == 0
    assert project.series("verify") == 1
    assert capsys.readouterr().out.splitlines()[-1].split()[:5] == (
        "two tests 0 passed, 1".split()
    )


def test_unknown_stage(project):
    with pytest.raises(ToolError, match="no stage three"):
        project.series("verify", "three")
