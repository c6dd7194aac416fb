"""What code that was written for one surface would miss in another."""

from collections import defaultdict
from collections.abc import Iterator

from devtools.api.signatures import Parameter, find_refusals
from devtools.api.surface import Entry, Surface

# What may stand in for each kind, beside itself.
SUBSTITUTES = {
    "classmethod": {"staticmethod"},
    "function": {"class"},
    "property": {"value"},
    "staticmethod": {"classmethod"},
    "unimportable": {"module"},
    "value": {"class", "function", "method", "property"},
}


def compare_entries(old: Entry, new: Entry | None) -> Iterator[str]:
    if new is None:
        yield "is gone"
    elif new["kind"] not in {old["kind"], *SUBSTITUTES.get(old["kind"], ())}:
        yield f"was {old['kind']}, is {new['kind']}"
    else:
        for base in old["bases"]:
            if base not in new["bases"]:
                yield f"is no longer a {base}"
        if old["parameters"] is not None and new["parameters"] is not None:
            yield from find_refusals(
                [Parameter(*parameter) for parameter in old["parameters"]],
                [Parameter(*parameter) for parameter in new["parameters"]],
            )


def get_owner(path: str) -> str:
    """Return the class of a member, or the module of anything else."""
    module, colon, name = path.partition(":")
    cls, dot, _ = name.partition(".")
    return f"{module}:{cls}" if dot else module if colon else ""


def find_differences(old: Surface, new: Surface) -> dict[str, list[str]]:
    """Return the problems of each path, but for those inside a lost one."""
    found = defaultdict(list)
    for path, entry in old.items():
        owner = get_owner(path)
        is_lost = owner and (owner not in new or new[owner]["kind"] == "unimportable")
        if entry["is_own"] and not is_lost:
            for problem in compare_entries(entry, new.get(path)):
                found[path].append(problem)
    return dict(found)
