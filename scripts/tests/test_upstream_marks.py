import pytest

from devtools import ToolError
from devtools.upstream.entries import Entry
from devtools.upstream.version_marks import mark_page

PAGE = """\
``Title``
=========

.. class:: Indented(a)

    Body.

Prose.

.. method:: Flat.save()
.. method:: Flat.asave()

Saves.

.. _label:

Next
====

End.
"""


def mark(*entries):
    return mark_page("docs/page.txt", PAGE, "2.0", entries)


@pytest.mark.parametrize(
    "place, expected",
    [
        ("page", "=\n\n.. versionadded:: 2.0\n\n.. class"),
        ("page#Indented", "(a)\n\n    .. versionadded:: 2.0\n\n    Body."),
        ("page#Flat.save", "asave()\n\n.. versionadded:: 2.0\n\nSaves."),
    ],
)
def test_added_goes_at_the_top(place, expected):
    assert expected in mark(Entry(added=[place]))


@pytest.mark.parametrize(
    "place, expected",
    [
        ("page#Title", "Saves.\n\n.. versionchanged:: 2.0\n\n    New.\n\n.. _label"),
        ("page#Indented", "Body.\n\n    .. versionchanged:: 2.0\n\n        New.\n\nP"),
        ("page#Next", "End.\n\n.. versionchanged:: 2.0\n\n    New.\n"),
    ],
)
def test_changed_goes_at_the_bottom(place, expected):
    assert expected in mark(Entry(changed={place: "New."}))


def test_option_of_a_command():
    page = ".. django-admin-option:: --dry-run\n\nWrites nothing.\n"
    marked = mark_page("docs/page.txt", page, "2.0", [Entry(added=["page#--dry-run"])])
    assert "--dry-run\n\n.. versionadded:: 2.0\n\nWrites nothing." in marked


def test_changes_to_one_place_share_a_block():
    page = mark(*(Entry(changed={"page#Next": text}) for text in ("A.", "B.")))
    assert page.endswith("End.\n\n.. versionchanged:: 2.0\n\n    A.\n\n    B.\n")


def test_unknown_place():
    with pytest.raises(ToolError, match='"page#Gone", which docs/page.txt lacks'):
        mark(Entry(added=["page#Gone"]))
