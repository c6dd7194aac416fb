import re
from pathlib import Path

from recipes import PAGE


def test_table_gives_the_versions_that_are_tested():
    files = Path(__file__).parent.rglob("requirements*.txt")
    text = "".join(path.read_text() for path in files)
    pins = re.findall(r"^(\S+)==(\S+)$", text, re.MULTILINE)
    rows = re.findall(r"\* - (\S+) (\d\S*)$", PAGE.read_text("utf-8"), re.MULTILINE)
    assert sorted(rows) == sorted(pins)
