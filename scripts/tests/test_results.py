import pytest

from devtools.results import Tally, count_pytest, count_unittest


@pytest.mark.parametrize(
    "verdict, status, expected",
    [
        ("OK", 0, Tally(10, 0, 0)),
        ("OK (skipped=2, expected failures=1)", 0, Tally(8, 0, 2)),
        ("FAILED (failures=1, errors=2, skipped=3)", 1, Tally(4, 3, 3)),
        ("FAILED (unexpected successes=1)", 1, Tally(9, 1, 0)),
        ("OK", 1, Tally(10, 1, 0)),
    ],
)
def test_unittest(verdict, status, expected):
    output = f"...\nRan 10 tests in 0.1s\n\n{verdict}\nDestroying test database\n"
    assert count_unittest(output, status) == expected


def test_a_crashed_runner_is_a_failure():
    assert count_unittest("Traceback", 1) == Tally(failed=1)
    assert count_pytest("Traceback", 2) == Tally(failed=1)


def test_pytest():
    output = "..\n1 failed, 5 passed, 2 skipped, 2 errors in 1.0s\n"
    assert str(count_pytest(output, 1)) == "5 passed, 3 failed, 2 skipped"
