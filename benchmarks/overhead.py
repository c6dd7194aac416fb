"""What a project without composite keys pays for the fork."""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tables import print_table

PHASES = Path(__file__).with_name("overhead_phases.py")


def run(path: str, models: int, *prefix: str) -> dict[str, float]:
    env = {**os.environ, "PYTHONPATH": path, "PYTHONHASHSEED": "0"}
    env.pop("PYTHONDONTWRITEBYTECODE", None)
    command = [*prefix, sys.executable, str(PHASES), str(models)]
    return dict(json.loads(subprocess.check_output(command, env=env)))


def count_instructions(path: str, models: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        options = [f"--callgrind-out-file={folder}/dump", "--dump-before=getppid"]
        names = run(path, models, "valgrind", "-q", "--tool=callgrind", *options)
        # Every other dump covers what lies between two phases.
        dumps = (Path(folder, f"dump.{2 * n + 2}") for n in range(len(names)))
        return {
            name: int(re.findall(r"(?m)^summary: (\d+)", dump.read_text())[0])
            for name, dump in zip(names, dumps)
        }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stock", type=Path, required=True)
    parser.add_argument("--models", type=int, default=500)
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--no-valgrind", action="store_true")
    args = parser.parse_args()
    path = os.environ["PYTHONPATH"]
    paths = [path, f"{args.stock}{os.pathsep}{path}"]
    print("overhead: timing", flush=True)
    # These runs also leave the bytecode that the counted ones read.
    rounds = [[run(path, args.models) for path in paths] for _ in range(args.rounds)]
    columns = {
        "CPU time": [
            {name: min(times[name] for times in runs) for name in runs[0]}
            for runs in zip(*rounds)
        ]
    }
    if shutil.which("valgrind") and not args.no_valgrind:
        print("overhead: counting instructions", flush=True)
        columns["Instructions"] = [count_instructions(p, args.models) for p in paths]
    rows = [
        [name, *(f"{fork[name] / stock[name]:.3f}" for fork, stock in columns.values())]
        for name in rounds[0][0]
    ]
    print_table("Without composite keys: the fork ÷ stock", ["Work", *columns], rows)


if __name__ == "__main__":
    main()
