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


def ratios(name: str, stock: dict[str, float], *forks: dict[str, float]) -> str:
    return " / ".join(f"{fork[name] / stock[name]:.3f}" for fork in forks)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stock", type=Path, required=True)
    parser.add_argument("--without", type=Path, help="the fork, less one stage")
    parser.add_argument("--models", type=int, default=500)
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--no-valgrind", action="store_true")
    args = parser.parse_args()
    path = os.environ["PYTHONPATH"]
    trees = [args.stock, *filter(None, [args.without])]
    # Stock, the fork, and perhaps the fork without a stage.
    paths = [f"{tree}{os.pathsep}{path}" for tree in trees]
    paths.insert(1, path)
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
        [name, *(ratios(name, *results) for results in columns.values())]
        for name in rounds[0][0]
    ]
    title = "Without composite keys: the fork ÷ stock"
    if args.without:
        title += f", whole / {args.without.name.replace('-', ' ', 1)}"
    print_table(title, ["Work", *columns], rows)


if __name__ == "__main__":
    main()
