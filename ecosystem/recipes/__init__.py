"""
The recipes of the packages page, as modules of this package.

A code block with the caption recipes/NAME.py is imported as recipes.NAME, so
the tests run what the reader copies.
"""

import re
import tempfile
import textwrap
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs/topics/db/composite-packages.txt"
BLOCK = re.compile(r":caption: ``recipes/(\w+\.py)``\n((?:\n| {4}.*\n)+)")

folder = tempfile.TemporaryDirectory()
for name, code in BLOCK.findall(PAGE.read_text("utf-8")):
    Path(folder.name, name).write_text(textwrap.dedent(code), "utf-8")
__path__ = [folder.name]
