"""Assemble the series in build/django, and save the edits made there."""

import argparse
from pathlib import Path

from devtools import ToolError, rebasing, saving, verifying
from devtools.series import Series
from devtools.tree import Tree
from devtools.upstream import exporting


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
    export.add_argument(
        "--upstream", action="store_true", help="in the form that Django asks for"
    )
    verify = commands.add_parser("verify", help="lint, test and document each stage")
    verify.add_argument("stages", nargs="*", help="only these stages")
    verify.add_argument("--full", action="store_true", help="run Django's whole suite")
    rebase = commands.add_parser("rebase", help="move to another Django release")
    rebase.add_argument("version", nargs="?")
    rebase.add_argument("sha256", nargs="?", help="the checksum of its sdist")
    ending = rebase.add_mutually_exclusive_group()
    ending.add_argument("--continue", dest="resume", action="store_true")
    ending.add_argument("--abort", action="store_true")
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


def rebase(tree: Tree, args: argparse.Namespace) -> None:
    if args.version and (args.resume or args.abort):
        raise ToolError("--continue and --abort take no version.")
    if args.abort:
        rebasing.abort(tree)
    elif args.resume:
        rebasing.resume(tree)
    else:
        rebasing.start(tree, args.version or "", args.sha256 or "")
    print(f"The series is on Django {Series.load(tree.series.root).version}.")


def main(argv: list[str], series: Series | None = None) -> int:
    args = parser().parse_args(argv)
    tree = Tree(series or Series.load())
    if args.command == "status":
        return status(tree)
    if args.command == "verify":
        return verifying.verify(tree, args.stages, args.full)
    if args.command == "rebase":
        rebase(tree, args)
    elif args.command == "assemble":
        tree.assemble()
        print(tree.path)
    elif args.command == "export":
        export = exporting.export if args.upstream else saving.export
        print(*export(tree, args.folder), sep="\n")
    else:
        written = saving.save(tree, args.stage, args.paths, args.message)
        print(*written or ["Nothing to save."], sep="\n")
    return 0
