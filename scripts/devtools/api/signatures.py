"""Whether one signature accepts every call that another does."""

from collections.abc import Iterator
from typing import NamedTuple


class Parameter(NamedTuple):
    name: str
    # The name of one of inspect.Parameter's kinds.
    kind: str
    is_required: bool


POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
NAMED = ("POSITIONAL_OR_KEYWORD", "KEYWORD_ONLY")


def select(parameters: list[Parameter], *kinds: str) -> list[Parameter]:
    return [parameter for parameter in parameters if parameter.kind in kinds]


def find_refusals(old: list[Parameter], new: list[Parameter]) -> Iterator[str]:
    """Say why a call that old accepts fails, or means something else."""
    has_args = bool(select(new, "VAR_POSITIONAL"))
    has_kwargs = bool(select(new, "VAR_KEYWORD"))
    was, now = select(old, *POSITIONAL), select(new, *POSITIONAL)
    old_names = {parameter.name for parameter in select(old, *NAMED)}
    new_names = {parameter.name for parameter in select(new, *NAMED)}

    for index, parameter in enumerate(was):
        if index >= len(now):
            # *args doesn't fill a parameter that's only taken by name.
            if not has_args or parameter.name in new_names:
                yield f"{parameter.name} cannot be given by position"
        elif parameter.name in old_names and now[index].name != parameter.name:
            yield f"{now[index].name} has the position of {parameter.name}"
    if select(old, "VAR_POSITIONAL"):
        if not has_args:
            yield "*args is gone"
        for parameter in now[len(was) :]:
            yield f"{parameter.name} has a position of *args"
    if not has_kwargs:
        if select(old, "VAR_KEYWORD"):
            yield "**kwargs is gone"
        for name in sorted(old_names - new_names):
            yield f"{name} cannot be given by name"

    required = {parameter.name for parameter in old if parameter.is_required}
    # Callers never name these, so they may be renamed.
    required.update(
        after.name
        for before, after in zip(was, now)
        if before.is_required and before.kind == "POSITIONAL_ONLY"
    )
    for parameter in new:
        if parameter.is_required and parameter.name not in required:
            yield f"{parameter.name} is required"
