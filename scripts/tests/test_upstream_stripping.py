import dataclasses
import pickle
import sys
import types
from textwrap import dedent

import isort
import pytest

from devtools import ToolError
from devtools.upstream.worker import make_plain


def strip(source):
    return make_plain(dedent(source).lstrip(), isort.Config(profile="black"))


@pytest.fixture
def load(monkeypatch):
    def load(source):
        module = types.ModuleType("stripped")
        monkeypatch.setitem(sys.modules, "stripped", module)
        exec(strip(source), vars(module))
        return module

    return load


def test_everything_for_the_type_checker_goes():
    source = '''
        """Doc."""

        from __future__ import annotations

        from collections.abc import Mapping, Sequence
        from typing import TYPE_CHECKING, Any, TypeVar, cast

        if TYPE_CHECKING:
            from django.db.models import Model

        T = TypeVar("T")
        # The rows of a table.
        Row = Sequence[Any]
        Rows = list[Row] | None
        type Pair = tuple[int, int]
        LIMIT: int = 3


        class Values(tuple[Any, ...]):
            model: type[Model]


        def first[U](
            rows: Rows,
            *rest: T,
            default: int = 0,
        ) -> U:
            text: str = "a: int"  # type: ignore[misc]  # Why.
            return isinstance(rows, Mapping), cast(int, default + 1) * 2, text
    '''
    assert strip(source) == dedent('''\
        """Doc."""

        from collections.abc import Mapping

        LIMIT = 3


        class Values(tuple):
            pass


        def first(rows, *rest, default=0):
            text = "a: int"  # Why.
            return isinstance(rows, Mapping), (default + 1) * 2, text
    ''')


def test_what_only_looks_like_typing_stays():
    source = """\
        from sql import TABLES, cast

        Table = TABLES["a"]
        value = cast("int", 1)
    """
    assert strip(source) == dedent(source)


def test_named_tuple(load):
    source = '''
        from typing import NamedTuple

        class Key(NamedTuple):
            """Doc."""

            # Its name.
            name: str
            unique: bool = False  # Or an index.

            def upper(self) -> str:
                return self.name.upper()
    '''
    key = load(source).Key("a")
    assert (key, key.upper(), key.__doc__) == (("a", False), "A", "Doc.")
    assert key._replace(name="b").upper() == "B"
    assert pickle.loads(pickle.dumps(key)) == key
    assert not hasattr(key, "__dict__")
    assert "# Its name." in strip(source) and "# Or an index." in strip(source)


def test_comment_that_moves_inward_is_wrapped():
    comment = "# " + " ".join(["word"] * 14)
    lines = strip(f"class Key(NamedTuple):\n    {comment}\n    name: str\n").split("\n")
    assert max(map(len, lines)) <= 79
    assert sum(line.count("word") for line in lines) == 14


def test_dataclass(load):
    module = load("""
        from dataclasses import dataclass, field
        from typing import ClassVar

        @dataclass(frozen=True)
        class Change:
            kind: ClassVar[str] = "change"
            old: int

            def double(self) -> int:
                return self.old * 2

        @dataclass(frozen=True)
        class Wide(Change):
            members: tuple[str, ...] = field(default=(), repr=False)
    """)
    wide = dataclasses.replace(module.Wide(1, ("a",)), old=2)
    assert (repr(wide), wide.double(), wide.kind) == ("Wide(old=2)", 4, "change")
    assert {pickle.loads(pickle.dumps(wide))} == {module.Wide(2, ("a",))}
    with pytest.raises(dataclasses.FrozenInstanceError):
        wide.old = 3


@pytest.mark.parametrize(
    "source, message",
    [
        ("from typing import Protocol\nclass A(Protocol): pass", "Protocol"),
        ("Pair = tuple[int, int]\nprint(Pair)", "needed at run time"),
        ("@dataclass\nclass A:\n  def __post_init__(self): pass", "__post_init__"),
    ],
)
def test_what_cannot_be_stripped_is_refused(source, message):
    with pytest.raises(ToolError, match=message):
        strip(source)
