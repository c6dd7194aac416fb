import sys
from textwrap import dedent

import pytest

from devtools.api.differences import find_differences
from devtools.api.surface import describe_package, get_classes


@pytest.fixture
def compare(tmp_path, monkeypatch):
    """Return the differences between two versions of a package's modules."""

    def describe(version, modules, classes=()):
        folder = tmp_path / version / "sample"
        folder.mkdir(parents=True)
        for name, source in {"__init__": "", **modules}.items():
            (folder / f"{name}.py").write_text(dedent(source))
        with monkeypatch.context() as patch:
            patch.syspath_prepend(folder.parent)
            try:
                return describe_package(folder, classes)
            finally:
                for name in [n for n in sys.modules if n.split(".")[0] == "sample"]:
                    del sys.modules[name]

    def compare(old, new):
        old = describe("old", old)
        return find_differences(old, describe("new", new, get_classes(old)))

    return compare


@pytest.mark.parametrize(
    "old, new, problems",
    [
        ("a, b=1", "a, b=2, c=3, *, d=4", []),
        ("a, b", "*args, **kwargs", []),
        ("a, /", "b, /", []),
        ("a, *, b", "a, b", []),
        ("a, b=1, **kw", "a, **kw", ["b cannot be given by position"]),
        ("a, b=1", "a, *args, b=1", ["b cannot be given by position"]),
        ("a, b=1", "a, c=2, b=1", ["c has the position of b"]),
        ("a", "a, /", ["a cannot be given by name"]),
        ("a=1", "a", ["a is required"]),
        ("a", "a, *, b", ["b is required"]),
        ("*args", "a=1, *args", ["a has a position of *args"]),
        ("*args, **kwargs", "", ["*args is gone", "**kwargs is gone"]),
    ],
)
def test_signatures(compare, old, new, problems):
    found = compare({"m": f"def f({old}): pass"}, {"m": f"def f({new}): pass"})
    assert found == ({"sample.m:f": problems} if problems else {})


def test_what_is_gone_is_reported_without_its_contents(compare):
    source = "X = 1\nclass A:\n    def f(self): pass"
    assert compare({"m": source, "n": source}, {"m": ""}) == {
        "sample.m:X": ["is gone"],
        "sample.m:A": ["is gone"],
        "sample.n": ["is gone"],
    }


def test_a_module_that_no_longer_imports(compare):
    assert compare({"m": "X = 1"}, {"m": "import no_such_module"}) == {
        "sample.m": ["was module, is unimportable"]
    }


def test_a_moved_class_is_compared_at_its_old_path(compare):
    old = {"m": "class A:\n    def f(self): pass\n    def g(self): pass"}
    new = {
        "m": "from sample.n import A",
        "n": "class Base:\n    def f(self): pass\nclass A(Base): pass",
    }
    assert compare(old, new) == {"sample.m:A.g": ["is gone"]}


def test_a_new_override_must_take_the_inherited_arguments(compare):
    base = "class A:\n    def f(self, x=1): pass\nclass B(A):\n    "
    assert compare({"m": base + "pass"}, {"m": base + "def f(self, **kw): pass"}) == {
        "sample.m:B.f": ["x cannot be given by position"]
    }


def test_kinds_and_bases(compare):
    old = "class A(dict):\n    def f(self): pass"
    new = "class A:\n    @property\n    def f(self): pass"
    found = compare({"m": old}, {"m": new})
    assert found["sample.m:A"] == ["is no longer a dict"]
    assert found["sample.m:A.f"] == ["was method, is property"]


def test_only_a_package_promises_what_it_imports(compare):
    source, imports = "class A: pass", "import os\nfrom sample.m import A"
    old = {"__init__": imports, "m": source, "n": imports}
    assert compare(old, {"m": source, "n": ""}) == {"sample:A": ["is gone"]}
