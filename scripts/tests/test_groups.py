from types import SimpleNamespace

import pytest

from devtools import groups, suites
from devtools.results import Tally


def test_each_app_is_in_one_group_and_slow_ones_start_first():
    apps = {"cache", *(f"app_{number}" for number in range(30))}
    found = groups.group_apps(apps)
    assert found[0] == ("cache",)
    assert sorted(app for group in found for app in group) == sorted(apps)


@pytest.fixture
def tree(tmp_path):
    for app in ["cache", "ours", "gis_tests", "basic"]:
        (tmp_path / "tests" / app).mkdir(parents=True)
        (tmp_path / "tests" / app / "__init__.py").touch()
    (tmp_path / "tests" / "templates").mkdir()
    series = SimpleNamespace(root=tmp_path, files=["tests/ours/__init__.py"])
    return SimpleNamespace(path=tmp_path, series=series)


@pytest.fixture
def calls(monkeypatch):
    """The arguments and the database of each run, which passes one test."""
    calls = []

    def call_runtests(root, django, backend, arguments, env=None, quiet=False):
        calls.append((" ".join(arguments), (env or {}).get("TEST_DATABASE_NAME")))
        return ("Traceback", 1) if "bad" in arguments else ("Ran 1 test in 1s\n\nOK", 0)

    monkeypatch.setattr(suites, "call_runtests", call_runtests)
    return calls


def test_sqlite_runs_each_app_and_loads_all_together(tree, calls):
    assert suites.run_django(tree, "sqlite", [], ["-b"]) == Tally(passed=3)
    assert {arguments for arguments, _ in calls} == {
        f"--parallel=1 -k {suites.ONE_TEST}",
        "--parallel=1 cache -b",
        "--parallel=1 basic ours -b",
    }


def test_each_group_has_its_own_database(tree, calls):
    suites.run_django(tree, "postgresql", [], [])
    labels = [label for arguments, _ in calls for label in arguments.split()[1:]]
    assert sorted(labels) == sorted(["ours", *suites.ORM_APPS])
    assert len({database for _, database in calls}) == len(calls) > 1


def test_few_labels_run_together(tree, calls):
    suites.run_django(tree, "mysql", ["cache", "basic"], [])
    assert calls == [("cache basic", None)]


def test_a_crashed_group_fails_and_shows_its_output(tree, calls, capsys):
    tally = suites.run_django(tree, "sqlite", ["cache", "bad", "a", "b"], [])
    assert tally == Tally(passed=1, failed=1)
    assert "Traceback" in capsys.readouterr().out


def test_loading_all_apps_must_run_its_test(tree, monkeypatch):
    result = "Ran 0 tests in 0s\n\nNO TESTS RAN", 0
    monkeypatch.setattr(suites, "call_runtests", lambda *args, **kwargs: result)
    assert suites.load_all_apps(tree) == Tally(failed=1)
