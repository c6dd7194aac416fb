"""Labels that name the parts of a step, such as backends or packages."""

from collections.abc import Collection

from devtools import ToolError


def select_parts(labels: list[str], parts: Collection[str]) -> list[str]:
    """Return the parts that labels name, or all of them without labels."""
    for label in labels:
        if label not in parts:
            raise ToolError(f"{label} is not one of: {', '.join(parts)}.")
    return labels or list(parts)
