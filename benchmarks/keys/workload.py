"""
The data and the work that every contender shares.

Item n has the quantity n. The first tenth of the items have two parts and two
tags each.
"""

import random
from dataclasses import dataclass
from functools import cache
from typing import Any

# Keys of (integer, integer), of (integer, text), and of one integer.
COMPOSITE_SHAPES = ["ints", "text"]
TWIN = "twin"
TAGS = 100
PAGE_LENGTH = 20

LIST_OPERATIONS = ["load", "values_list"]
READS = [
    "get",
    "exclude",
    "page",
    "select_related",
    "prefetch_forward",
    "prefetch_reverse",
    "prefetch_many",
]
WRITES = ["save", "delete_one", "bulk_create", "bulk_update", "delete"]
OTHER_OPERATIONS = READS + WRITES


def get_members(shape: str, number: int) -> tuple[int, Any]:
    """Return the tenant and the code of an item."""
    if shape == "ints":
        return number % 500, number // 500
    return number % 4, number if shape == TWIN else f"k{number:07}"


@dataclass(frozen=True)
class Work:
    operation: str
    shape: str
    size: int
    rows: int

    @cache
    def get_keys(self) -> list[Any]:
        numbers = random.Random(self.size).sample(range(self.rows), self.size)
        if self.shape == TWIN:
            return numbers
        return [get_members(self.shape, number) for number in numbers]

    def get_new_rows(self) -> list[tuple[Any, ...]]:
        numbers = range(self.rows, self.rows + self.size)
        return [(*get_members(self.shape, n), f"Item {n}", n) for n in numbers]

    @property
    def needs_objects(self) -> bool:
        """Whether the items are loaded before the clock starts."""
        return self.operation in ("save", "delete_one", "bulk_update")

    @property
    def searched(self) -> int:
        """How many items exclude compares with its keys."""
        return self.rows // 10

    @property
    def checksum_sql(self) -> str:
        """A query whose result shows what a write has done."""
        return (
            f"SELECT COUNT(*), SUM(quantity), "
            f"(SELECT COUNT(*) FROM {self.shape}_part), "
            f"(SELECT COUNT(*) FROM {self.shape}_item_tags) FROM {self.shape}_item"
        )


def get_sizes(operation: str, rows: int) -> list[int]:
    if operation in LIST_OPERATIONS:
        return sorted({10, rows // 200, rows // 20, rows // 2})
    if operation in ("page", "save", "delete_one"):
        # Some contenders read the whole table for each.
        return [20]
    return [rows // 1000 if operation in ("get", "bulk_update") else rows // 200]
