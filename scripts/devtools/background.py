"""Running steps side by side, without mixing their output."""

import multiprocessing
import os
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor


def capture[T](job: Callable[[], T]) -> tuple[T, str]:
    """Return what a job gives, and all that it and its children print."""
    with tempfile.TemporaryFile("w+", errors="replace") as output:
        for stream in (sys.stdout, sys.stderr):
            os.dup2(output.fileno(), stream.fileno())
        result = job()
        sys.stdout.flush()
        output.seek(0)
        return result, output.read()


def run_captured[T](jobs: Iterable[Callable[[], T]], processes: int) -> Iterator[T]:
    """Run each job in another process, and print their output in order."""
    # A forked process would print what's in the buffer again.
    sys.stdout.flush()
    # Any other way to start one would run the calling script again.
    with ProcessPoolExecutor(processes, multiprocessing.get_context("fork")) as pool:
        for result, output in pool.map(capture, jobs):
            print(output, end="", flush=True)
            yield result
