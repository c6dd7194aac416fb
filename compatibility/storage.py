"""The files in stored/."""

import json
import pickle
from pathlib import Path
from typing import Any

from django.db import connection

FOLDER = Path(__file__).with_name("stored")
FORMATS = ["json", "jsonl", "xml", "yaml"]


def schema_name() -> str:
    return f"schemas/{connection.display_name.lower()}"


def read(name: str) -> dict[str, Any]:
    return dict(json.loads((FOLDER / f"{name}.json").read_text("utf-8")))


def unpickle(kind: str, name: str) -> Any:
    return pickle.loads((FOLDER / kind / f"{name}.pickle").read_bytes())


def create(name: str, content: bytes) -> None:
    """Write a file unless it exists: what a release stored never changes."""
    path = FOLDER / name
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)


def write(name: str, data: dict[str, Any]) -> None:
    text = json.dumps(data, ensure_ascii=False, indent=1, sort_keys=True)
    create(f"{name}.json", f"{text}\n".encode())


def write_pickle(kind: str, name: str, obj: object) -> None:
    create(f"{kind}/{name}.pickle", pickle.dumps(obj))
