from devtools import comparisons
from devtools.results import Tally
from devtools.series import Series
from devtools.tree import Tree

OUTPUT = """\
test_a (app.T.test_a) ... ok
test_b (app.T.test_b)
Its docstring. ... skipped 'No reason.'
test_c (app.T.test_c) ... FAIL

FAIL: test_c (app.T.test_c)
"""


def test_read_unittest():
    assert comparisons.read_unittest(OUTPUT) == {
        "app.T.test_a": "passed",
        "app.T.test_b": "skipped",
        "app.T.test_c": "failed",
    }


def test_compare(project, capsys):
    tree = Tree(Series.load(project.root))
    stock = {"same": "passed", "broken": "failed", "gone": "passed", "off": "passed"}
    fork = {"same": "passed", "broken": "failed", "off": "skipped", "new": "passed"}
    tally = comparisons.compare(tree, lambda path: fork if path == tree.path else stock)
    assert tally == Tally(passed=2, failed=2, skipped=1)
    assert "gone: missing, instead of passed" in capsys.readouterr().out


def test_a_suite_that_did_not_run_fails(project):
    tree = Tree(Series.load(project.root))
    assert comparisons.compare(tree, lambda path: {}).failed == 1


def test_a_listed_conflict_has_to_fail(project, capsys):
    tree = Tree(Series.load(project.root))
    stock = {"T.known": "passed", "T.stale": "passed"}
    fork = {"T.known": "failed", "T.stale": "passed"}
    tally = comparisons.compare(
        tree,
        lambda path: fork if path == tree.path else stock,
        {"known": "Why.", "stale": "Once."},
    )
    assert tally == Tally(failed=1, skipped=1)
    assert "T.known: Why." in capsys.readouterr().out
