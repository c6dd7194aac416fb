"""Assemble the series in build/django, and save the edits made there."""

import argparse
from pathlib import Path

from devtools import saving
from devtools.series import Series
from devtools.tree import Tree


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="scripts/series", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("assemble", help="build the tree: the release, then each stage")
    commands.add_parser("status", help="exit with 1 if the tree holds unsaved edits")
    save = commands.add_parser("save", help="write the tree's edits to the repository")
    save.add_argument("stage", nargs="?", help="the stage for uncommitted edits")
    save.add_argument("paths", nargs="*", help="only these paths of the tree")
    save.add_argument("-m", "--message", help="add a last stage with this message")
    export = commands.add_parser("export", help="write patches for git am")
    export.add_argument("folder", type=Path)
    return parser


def status(tree: Tree) -> int:
    if not tree.exists:
        print("There is no build tree.")
    elif edits := tree.unsaved():
        print(f"{tree.path} holds unsaved edits:", *edits, sep="\n")
        return 1
    elif tree.is_current():
        print("The build tree matches the repository.")
    else:
        print("The build tree is behind the repository. Run `scripts/series assemble`.")
    return 0


def main(argv: list[str], series: Series | None = None) -> int:
    args = parser().parse_args(argv)
    tree = Tree(series or Series.load())
    if args.command == "status":
        return status(tree)
    if args.command == "assemble":
        tree.assemble()
        print(tree.path)
    elif args.command == "export":
        print(*saving.export(tree, args.folder), sep="\n")
    else:
        written = saving.save(tree, args.stage, args.paths, args.message)
        print(*written or ["Nothing to save."], sep="\n")
    return 0
