import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

from devtools.locks import locked
from devtools.series import ROOT

PROGRAM = """
import os, sys, time
from functools import partial
from devtools.background import run_captured

def job(name, seconds):
    print(name, "starts", flush=True)
    time.sleep(seconds)
    os.system(f"echo {name} ends >&2")
    return name

print("before")
jobs = [partial(job, "a", 0.3), partial(job, "b", 0), partial(job, "c", 0)]
print(*run_captured(jobs, 2))
"""


def test_output_and_results_keep_the_order_of_the_jobs():
    output = subprocess.check_output(
        [sys.executable, "-c", PROGRAM], cwd=ROOT / "scripts", text=True
    )
    lines = [f"{name} {event}" for name in "abc" for event in ("starts", "ends")]
    assert output.splitlines() == ["before", *lines, "a b c"]


def test_a_folder_is_built_once(tmp_path):
    folder = tmp_path / "build" / "folder"

    def build(_):
        with locked(folder):
            if not folder.exists():
                time.sleep(0.1)
                folder.mkdir()

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(build, range(3)))
