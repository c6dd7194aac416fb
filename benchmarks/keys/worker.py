"""
One contender's process. It reads a request from each line, and answers it.
"""

import gc
import hashlib
import importlib
import json
import sys
import time
import tracemalloc
from typing import Any

from keys.workload import WRITES, Work

# A short list is loaded repeatedly, to take a measurable time.
KEYS_PER_MEASUREMENT = 500


def measure(contender: Any, work: Work) -> dict[str, Any]:
    is_write = work.operation in WRITES
    repeats = 1
    if work.operation in ("load", "values_list"):
        repeats = max(KEYS_PER_MEASUREMENT // max(work.size, 50), 1)
    if is_write:
        contender.begin()
    try:
        contender.prepare(work)
        operation = getattr(contender, work.operation)
        gc.collect()
        start = time.perf_counter()
        for _ in range(repeats):
            result = operation()
        seconds = (time.perf_counter() - start) / repeats
        if is_write:
            result = [tuple(map(int, contender.fetch_row(work.checksum_sql)))]
    finally:
        if is_write:
            contender.roll_back()
    digest = hashlib.sha256(repr(sorted(result)).encode()).hexdigest()
    return {"seconds": seconds, "digest": digest}


def measure_memory(contender: Any, work: Work) -> dict[str, Any]:
    contender.prepare(work)
    # This empties the free lists, whose objects wouldn't be counted.
    gc.collect()
    tracemalloc.start()
    getattr(contender, work.operation)()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return {"bytes": peak}


def main(module: str, database: str) -> None:
    contender = importlib.import_module(module).Contender(json.loads(database))
    for line in sys.stdin:
        request = json.loads(line)
        method = measure_memory if request.pop("memory") else measure
        try:
            answer = method(contender, Work(**request))
        except NotImplementedError:
            answer = {"failure": "n/a", "reason": "not supported"}
        except Exception as error:
            answer = {"failure": "fails", "reason": repr(error)[:200]}
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
