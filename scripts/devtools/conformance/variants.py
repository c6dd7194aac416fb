"""The keys that take the place of the integers 1, 2, 3 and so on."""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence

MEMBERS = ("key_a", "key_b")
TEXT_FORM = r"\b{},{}\b"


class Variant(ABC):
    """A one-to-one mapping of row numbers to keys, which keeps their order."""

    # A regular expression for each member of a key.
    patterns: tuple[str, str]

    @abstractmethod
    def key(self, number: int) -> tuple[int, int]: ...

    @abstractmethod
    def number(self, a: int, b: int) -> int: ...

    def narrow(self, text: str, forms: Sequence[str] = (TEXT_FORM,)) -> str:
        """
        Replace the keys in text by their row numbers. A form is a regular
        expression with a {} for each member.
        """
        for form in forms:
            pattern = form.format(*(f"({member})" for member in self.patterns))
            text = re.sub(
                pattern, lambda m: str(self.number(*map(int, m.groups()))), text
            )
        return text


class Grid(Variant):
    """
    Neither member is unique alone: (70001, 0), (70001, 500), (70002, 0), ...

    No member is the number of a row, so one that's taken for the whole key
    finds nothing, although the shim accepts row numbers.
    """

    FIRST = 70000
    STEP = 500
    patterns = (r"7\d{4}", "0|500")

    def key(self, number: int) -> tuple[int, int]:
        a, b = divmod(number + 1, 2)
        return self.FIRST + a, self.STEP * b

    def number(self, a: int, b: int) -> int:
        return (a - self.FIRST) * 2 + b // self.STEP - 1


class Shard(Variant):
    """
    A constant and an auto field: (7777, 1), (7777, 2), ...

    It covers generated members. Its second member is the row's number, so it
    can miss the use of one member for the whole key.
    """

    SHARD = 7777
    patterns = (str(SHARD), r"\d+")

    def key(self, number: int) -> tuple[int, int]:
        return self.SHARD, number

    def number(self, a: int, b: int) -> int:
        return b


VARIANTS = {"grid": Grid(), "shard": Shard()}
