"""Commit messages in Django's form."""

import re
import textwrap
from pathlib import Path

from devtools import ToolError
from devtools.process import run

WIDTH = 72
TICKETS = re.compile(r"^Refs (#\d+(?:, #\d+)*)\.?$", re.MULTILINE)
LIST_OR_CODE = re.compile(r"^(\s|[*-] |\d+\. )", re.MULTILINE)


def fill(text: str, width: int, first: str = "", rest: str = "") -> str:
    return textwrap.fill(
        " ".join(text.split()),
        width,
        initial_indent=first,
        subsequent_indent=rest,
        break_long_words=False,
        break_on_hyphens=False,
    )


def rewrite_message(message: str, subject: str) -> str:
    """Replace the subject, and move the tickets of the body into it."""
    body = message.partition("\n\n")[2]
    if tickets := TICKETS.findall(body):
        subject = f"Refs {', '.join(tickets)} -- {subject}"
    paragraphs = [part.strip("\n") for part in TICKETS.sub("", body).split("\n\n")]
    wrapped = [
        part if LIST_OR_CODE.search(part) else fill(part, WIDTH)
        for part in paragraphs
        if part
    ]
    return "\n\n".join([subject, *wrapped]) + "\n"


def get_author(root: Path) -> str:
    # process.git() would hide the user's configuration.
    name, email = (
        run("git", "config", "--default=", "--get", key, cwd=root).strip()
        for key in ("user.name", "user.email")
    )
    if not (name and email):
        raise ToolError(
            "The patches need an author. Set user.name and user.email with "
            "`git config`."
        )
    return f"{name} <{email}>"
