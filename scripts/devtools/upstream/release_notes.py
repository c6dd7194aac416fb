"""The release notes of Django's next version."""

import re
from collections.abc import Sequence

from devtools import ToolError
from devtools.upstream.entries import Entry
from devtools.upstream.messages import fill

DOCS_WIDTH = 79


def get_next_version(sphinx_conf: str) -> str:
    if match := re.search(r'^django_next_version = "(.+)"', sphinx_conf, re.MULTILINE):
        return match[1]
    raise ToolError("docs/conf.py doesn't set django_next_version.")


def heading(title: str, rule: str) -> str:
    return f"{title}\n{rule * len(title)}"


def list_in_index(index: str, version: str) -> str:
    first = re.search(r"^\S+ release\n-+\n", index, re.MULTILINE)
    start = first.start() if first else len(index)
    title = heading(f"{version} release", "-")
    section = f"{title}\n.. toctree::\n   :maxdepth: 1\n\n   {version}\n\n"
    return index[:start] + section + index[start:]


def bullets(text: str) -> list[str]:
    parts = text.strip().split("\n\n")
    return [fill(part, DOCS_WIDTH, "* ", "  ") for part in parts if part]


def render_notes(version: str, entries: Sequence[Entry]) -> str:
    title = heading(f"Django {version} release notes - UNDER DEVELOPMENT", "=")
    blocks = [
        f"{title.splitlines()[1]}\n{title}",
        heading(f"What's new in Django {version}", "="),
        heading("Minor features", "-"),
    ]
    # Django lists the contrib apps first, which their ":mod:" achieves.
    for section in sorted({entry.section for entry in entries if entry.note}):
        blocks.append(heading(section, "~"))
        for entry in entries:
            if entry.section == section:
                blocks += bullets(entry.note)
    blocks.append(heading(f"Backwards incompatible changes in {version}", "="))
    blocks.append(heading("Miscellaneous", "-"))
    for entry in entries:
        blocks += bullets(entry.incompatible)
    return "\n\n".join(blocks) + "\n"
