import pytest

from devtools import ToolError
from devtools.labels import select_parts


def test_select_parts():
    assert select_parts([], ["a", "b"]) == ["a", "b"]
    assert select_parts(["b"], ["a", "b"]) == ["b"]
    with pytest.raises(ToolError, match="c is not one of: a, b"):
        select_parts(["c"], ["a", "b"])
