"""Run Django's own tests with every implicit `id` made a composite key."""

import argparse
import sys
from pathlib import Path

from devtools import ToolError
from devtools.conformance.running import check
from devtools.conformance.variants import VARIANTS
from devtools.series import Series
from devtools.tree import Tree


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="python -m devtools.conformance", description=__doc__
    )
    parser.add_argument("labels", nargs="*", help="apps, or dotted names in them")
    parser.add_argument(
        "--django", type=Path, help="the tree to test, by default build/django"
    )
    parser.add_argument(
        "--variant", action="append", choices=VARIANTS, help="run this one; repeatable"
    )
    parser.add_argument(
        "--verbose", action="store_true", help="show expected failures' tracebacks too"
    )
    parser.add_argument(
        "--jobs", type=int, help="how many processes, by default one for each core"
    )
    args = parser.parse_args()
    try:
        tree = Tree(Series.load(), args.django and args.django.resolve())
        variants = args.variant or list(VARIANTS)
        tally = check(tree, args.labels, variants, args.verbose, args.jobs)
    except ToolError as error:
        sys.exit(f"error: {error}")
    print(tally)
    return int(tally.failed > 0)


if __name__ == "__main__":
    sys.exit(main())
