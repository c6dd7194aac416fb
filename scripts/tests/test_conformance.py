from types import SimpleNamespace

import pytest

from devtools import ToolError
from devtools.conformance import expectations, run, running
from devtools.conformance.apps import APPS, GROUP_SIZE, get_app, make_groups
from devtools.conformance.expectations import (
    Change,
    Reason,
    describe_edits,
    find_changes,
    is_selected,
    parse,
)
from devtools.conformance.outcomes import Outcomes
from devtools.conformance.variants import VARIANTS
from devtools.results import Tally

LIST = '''
[[fault]]
reason = "Broken."
tests = """
basic.tests.A.test_both
basic.tests.A.test_one grid
"""
'''


@pytest.mark.parametrize("variant", VARIANTS.values(), ids=VARIANTS)
def test_keys_map_to_row_numbers_in_order(variant):
    keys = [variant.key(number) for number in range(50)]
    assert keys == sorted(set(keys))
    assert [variant.number(*key) for key in keys] == list(range(50))


def test_no_member_of_the_grid_is_unique():
    keys = [VARIANTS["grid"].key(number) for number in range(1, 5)]
    for member in zip(*keys):
        assert all(member.count(value) > 1 for value in member)


@pytest.mark.parametrize("variant", VARIANTS.values(), ids=VARIANTS)
def test_only_a_whole_key_is_narrowed(variant):
    a, b = variant.key(3)
    assert variant.narrow(f"/{a},{b}/ {a} 1,000") == f"/3/ {a} 1,000"
    assert variant.narrow(f"[{a}, {b}]", [r"\[{}, {}\]"]) == "3"


def test_groups_hold_each_app_once():
    groups = make_groups(APPS)
    assert sorted(app for group in groups for app in group) == sorted(set(APPS))
    assert max(map(len, groups)) <= GROUP_SIZE


def test_labels_of_an_app_stay_together():
    labels = ["basic.tests.A", *APPS[:GROUP_SIZE], "basic.tests.B"]
    (group,) = [group for group in make_groups(labels) if "basic.tests.A" in group]
    assert "basic.tests.B" in group


def test_unknown_app():
    with pytest.raises(ToolError, match="schema is not an app of the conformance"):
        make_groups(["schema.tests"])


def test_a_line_applies_to_the_variants_that_it_names():
    reason = Reason("fault", "Broken.")
    assert parse(LIST) == {
        "grid": {"basic.tests.A.test_both": reason, "basic.tests.A.test_one": reason},
        "shard": {"basic.tests.A.test_both": reason},
    }


@pytest.mark.parametrize(
    "old, new, message",
    [
        ("fault", "flaky", "flaky is not one of"),
        (" grid", " ring", "has no variant ring"),
        ("test_one", "test_both", "is listed twice"),
        ("Broken.", "", "has a reason and tests"),
        ("]]", "]", "expected.toml: "),
    ],
)
def test_bad_list(old, new, message):
    with pytest.raises(ToolError, match=message):
        parse(LIST.replace(old, new))


def test_committed_list_names_only_apps_that_run():
    for tests in parse(expectations.LIST.read_text("utf-8")).values():
        assert set(map(get_app, tests)) <= set(APPS)


@pytest.mark.parametrize(
    "test, label, expected",
    [
        ("basic.tests.A.test_a", "basic", True),
        ("basic.tests.A.test_a", "basic.tests.A.test_a", True),
        ("basic.tests.A.test_ab", "basic.tests.A.test_a", False),
        ("defer_regress.tests.A.test_a", "defer", False),
        ("basic.tests.A.setUpClass", "basic.tests.A.test_a", True),
        ("basic.tests.A.setUpClass", "basic.tests.B", False),
        ("basic.Article.author:fields.E347", "basic.tests.A", True),
        ("basic.Article.author:fields.E347", "defer", False),
    ],
)
def test_selection(test, label, expected):
    assert is_selected(test, [label]) is expected


def test_changes_in_either_direction():
    names = ["a.same", "a.fixed", "a.skipped", "a.gone", "b.unselected"]
    outcomes = Outcomes(["a.fixed", "a.ok"], ["a.skipped"], {"a.same": "", "a.new": ""})
    assert find_changes(dict.fromkeys(names), outcomes, ["a"]) == {
        "a.fixed": Change.PASSES,
        "a.gone": Change.GONE,
        "a.new": Change.FAILS,
        "a.skipped": Change.SKIPPED,
    }


def test_edits_are_lines_of_the_list():
    changes = {
        "grid": {"a.both": Change.FAILS, "a.one": Change.FAILS},
        "shard": {"a.both": Change.FAILS, "a.fixed": Change.PASSES},
    }
    assert list(map(str.strip, describe_edits(changes))) == [
        Change.FAILS.value,
        "a.both",
        "a.one grid",
        Change.PASSES.value,
        "a.fixed shard",
    ]


@pytest.fixture
def tree(tmp_path, monkeypatch):
    (tmp_path / "tests").mkdir()
    (tmp_path / "tests" / "runtests.py").touch()
    (tmp_path / "expected.toml").write_text(LIST)
    monkeypatch.setattr(expectations, "LIST", tmp_path / "expected.toml")
    monkeypatch.setattr(running, "environment", lambda *args: "python")
    return SimpleNamespace(path=tmp_path, series=SimpleNamespace(root=tmp_path))


def test_run_counts_differences_as_failures(tree, monkeypatch, capsys):
    failed = {"basic.tests.A.test_both": "known", "basic.tests.A.test_one": "Trace"}
    outcomes = Outcomes(["basic.tests.A.test_ok"], [], failed)
    monkeypatch.setattr(running, "run_group", lambda *args: outcomes)
    assert run(tree, ["basic"]) == Tally(passed=2, failed=1, skipped=3)
    output = capsys.readouterr().out
    assert "Trace" in output and "known" not in output
    assert output.endswith(f"{Change.FAILS.value}\nbasic.tests.A.test_one shard\n")


@pytest.mark.parametrize("status", [0, 1])
def test_a_worker_that_reports_nothing_is_an_error(tree, monkeypatch, status):
    monkeypatch.setattr(running, "stream", lambda *args, **kwargs: ("", status))
    with pytest.raises(ToolError, match="the run of basic crashed"):
        run(tree, ["basic"])


def test_not_a_django_tree(tree):
    (tree.path / "tests" / "runtests.py").unlink()
    with pytest.raises(ToolError, match="is not a Django tree"):
        run(tree, [])
