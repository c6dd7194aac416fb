"""What patches/upstream.toml says about each stage."""

import tomllib
from dataclasses import dataclass, field

from devtools import ToolError
from devtools.series import Series

ENTRIES = "patches/upstream.toml"


@dataclass(frozen=True)
class Entry:
    """The head of the file explains each key."""

    subject: str = ""
    fork_only: bool = False
    note: str = ""
    section: str = "Models"
    incompatible: str = ""
    added: list[str] = field(default_factory=list)
    changed: dict[str, str] = field(default_factory=dict)


def parse_entry(name: str, table: object) -> Entry:
    where = f"{ENTRIES}, [{name}]"
    if not isinstance(table, dict):
        raise ToolError(f"{where}: this must be a table.")
    defaults = vars(Entry())
    for key, value in table.items():
        if key not in defaults:
            raise ToolError(f"{where}: {key} is none of {', '.join(defaults)}.")
        if not isinstance(value, kind := type(defaults[key])):
            raise ToolError(f"{where}: {key} must be a {kind.__name__}.")
    entry = Entry(**table)
    if entry.fork_only:
        return entry
    if not entry.subject.endswith(".") or "#" in entry.subject:
        raise ToolError(
            f"{where}: give a subject in the past tense, with a final period and "
            "no ticket."
        )
    if bool(entry.note) != bool(entry.added or entry.changed):
        raise ToolError(
            f"{where}: a visible change needs both a note, and its place in the "
            "docs under added or changed."
        )
    return entry


def load_entries(series: Series) -> dict[str, Entry]:
    """Return an entry for each stage, in the order of the series."""
    try:
        tables = tomllib.loads((series.root / ENTRIES).read_text("utf-8"))
    except (OSError, tomllib.TOMLDecodeError) as error:
        raise ToolError(f"Cannot read {ENTRIES}: {error}") from None
    names = [stage.name for stage in series.stages]
    problems = [
        f"Stage {stage.name} has no entry in {ENTRIES}. Add this, with the subject "
        f'in the past tense:\n\n[{stage.name}]\nsubject = "'
        f'{series.read_patch(stage)[0].splitlines()[0]}."\n'
        for stage in series.stages
        if stage.name not in tables
    ]
    problems += [
        f"{ENTRIES} has [{name}], which is no stage. Rename or remove it."
        for name in tables
        if name not in names
    ]
    if problems:
        raise ToolError("\n".join(problems))
    return {name: parse_entry(name, tables[name]) for name in names}
