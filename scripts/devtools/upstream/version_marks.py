"""Placing versionadded and versionchanged in the docs."""

import re
from collections import defaultdict
from collections.abc import Sequence

from devtools import ToolError
from devtools.upstream.entries import ENTRIES, Entry
from devtools.upstream.messages import fill
from devtools.upstream.release_notes import DOCS_WIDTH

OBJECT = re.compile(
    r" *\.\. (?:class|method|attribute|function|django-admin-option):: ([\w.-]+)"
)
RULE = re.compile(r"([=~^\"-])\1+")
# These belong to what follows them.
PREAMBLE = re.compile(r"\.\. (_[\w-]+:|(current)?module:: .*)|")


def indent_of(line: str) -> int:
    return len(line) - len(line.lstrip())


class Page:
    def __init__(self, text: str) -> None:
        self.lines = text.removesuffix("\n").split("\n")

    def is_heading(self, row: int) -> bool:
        title, rule = [*self.lines[row : row + 2], ""][:2]
        return bool(title and RULE.fullmatch(rule) and len(rule) == len(title))

    def find(self, place: str) -> int | None:
        """Return the row of an object, or else of a heading."""
        anchor = place.partition("#")[2]
        for row, line in enumerate(self.lines):
            if (match := OBJECT.match(line)) and match[1] == anchor:
                return row
        for row, line in enumerate(self.lines):
            if self.is_heading(row) and anchor in ("", line.replace("`", "")):
                return row
        return None

    def top(self, row: int) -> tuple[int, int]:
        """Return where the text under an anchor starts, and its indent."""
        if self.is_heading(row):
            return row + 2, 0
        own = indent_of(self.lines[row])
        while row < len(self.lines) and self.lines[row]:
            row += 1
        below = next(filter(None, self.lines[row:]), "")
        return row, max(own, indent_of(below))

    def bottom(self, row: int) -> tuple[int, int]:
        """Return where the text under an anchor ends, and its indent."""
        start, indent = self.top(row)
        is_object = not self.is_heading(row)
        end = start
        while end < len(self.lines) and not self.is_heading(end):
            line = self.lines[end]
            if line and indent_of(line) < indent or is_object and OBJECT.match(line):
                break
            end += 1
        while end > start and PREAMBLE.fullmatch(self.lines[end - 1]):
            end -= 1
        return end, indent

    def insert(self, row: int, indent: int, mark: str, texts: Sequence[str]) -> None:
        margin = " " * (indent + 4)
        blocks = [fill(text, DOCS_WIDTH, margin, margin) for text in texts]
        block = "\n\n".join([" " * indent + mark, *blocks])
        gap = [""] if any(self.lines[row : row + 1]) else []
        self.lines[row:row] = ["", *block.split("\n"), *gap]


def path_of(place: str) -> str:
    return f"docs/{place.partition('#')[0]}.txt"


def marked_paths(entries: Sequence[Entry]) -> set[str]:
    return {path_of(p) for entry in entries for p in [*entry.added, *entry.changed]}


def mark_page(path: str, text: str, version: str, entries: Sequence[Entry]) -> str:
    """Return the page with the marks that the entries have for it."""
    page = Page(text)

    def find(place: str) -> int:
        row = page.find(place)
        if row is None:
            raise ToolError(f'{ENTRIES} names "{place}", which {path} lacks.')
        return row

    changes = defaultdict(list)
    for entry in entries:
        for place in entry.added:
            if path_of(place) == path:
                page.insert(*page.top(find(place)), f".. versionadded:: {version}", [])
        for place, change in entry.changed.items():
            if path_of(place) == path:
                changes[place].append(change)
    for place, texts in changes.items():
        page.insert(*page.bottom(find(place)), f".. versionchanged:: {version}", texts)
    return "\n".join(page.lines) + "\n"
