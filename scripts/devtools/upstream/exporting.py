"""Rebuilding the stages in build/upstream, and writing them as patches."""

import shutil
from collections.abc import Mapping
from pathlib import Path

from devtools import ToolError
from devtools.locks import locked
from devtools.process import git, progress
from devtools.tree import IGNORED, RELEASE_TAG, Tree
from devtools.upstream import release_notes, sources, version_marks
from devtools.upstream.dependencies import DOCS_LINK, DOCS_TARGET
from devtools.upstream.entries import ENTRIES, Entry, load_entries
from devtools.upstream.index import render_index
from devtools.upstream.messages import get_author, rewrite_message

NOTES_INDEX = "docs/releases/index.txt"


def clone_release(tree: Tree, clone: Tree) -> None:
    shutil.rmtree(clone.path, ignore_errors=True)
    # Not --shared: the result must outlive a new build/django.
    git(tree.path, "clone", "--quiet", "--no-checkout", ".", clone.path)
    (clone.path / ".git" / "info").mkdir(exist_ok=True)
    (clone.path / ".git" / "info" / "exclude").write_text("\n".join(IGNORED))
    clone.git("config", "gc.auto", "0")
    clone.git("checkout", "--quiet", "-B", "upstream", RELEASE_TAG)


def pick_stages(clone: Tree, commits: Mapping[str, str]) -> dict[str, str]:
    """Replay the stages, so that none holds what a fork-only one added."""
    picked = {}
    for name, commit in commits.items():
        try:
            clone.git("cherry-pick", "--allow-empty", "--ff", commit)
        except ToolError as error:
            raise ToolError(
                f"Stage {name} doesn't apply without the fork-only stages. Move it "
                f"before them.\n{error}"
            ) from None
        picked[name] = clone.head
    return picked


def check_links(clone: Tree, entries: Mapping[str, Entry]) -> None:
    """Refuse links to the pages that are left out."""
    targets = set()
    for stage in clone.series.stages:
        for path in stage.files:
            if entries[stage.name].fork_only and path.startswith("docs/"):
                targets.add(path.removeprefix("docs").removesuffix(".txt"))
                page = (clone.series.root / path).read_text("utf-8")
                targets.update(DOCS_TARGET.findall(page))
    changed = ["--name-only", "--diff-filter=d", RELEASE_TAG, "--", "docs/*.txt"]
    for path in clone.git("diff", *changed).splitlines():
        links = DOCS_LINK.findall((clone.path / path).read_text("utf-8"))
        if found := sorted(targets.intersection(links)):
            raise ToolError(
                f"{path} links to {found[0]}, which only the fork has. Move the link "
                "to a fork-only stage."
            )


def check_places(
    clone: Tree, picked: Mapping[str, str], entries: Mapping[str, Entry]
) -> None:
    """Report at once all that the entries name and their stages' docs lack."""
    problems: dict[str, str] = {}
    places: list[str] = []
    for name, commit in picked.items():
        entry = entries[name]
        # The marks of earlier stages are placed again in each later one.
        places += [*entry.added, *entry.changed]
        files = clone.git("ls-tree", "-r", "--name-only", commit, "docs").splitlines()
        pages = {
            path: version_marks.Page(clone.git("show", f"{commit}:{path}"))
            for path in set(map(version_marks.path_of, places)).intersection(files)
        }
        for place in places:
            page = pages.get(version_marks.path_of(place))
            if not page or page.find(place) is None:
                problems.setdefault(place, name)
        if links := DOCS_LINK.findall(f"{entry.note} {entry.incompatible}"):
            labels = clone.git("grep", "-hI", r"^\.\. ", commit, "--", "docs")
            known = DOCS_TARGET.findall(labels)
            for link in links:
                if link not in known and f"docs{link}.txt" not in files:
                    problems.setdefault(link, name)
    if problems:
        lines = [f'"{place}" at stage {name}' for place, name in problems.items()]
        raise ToolError(
            "\n  ".join([f"{ENTRIES} names what the docs don't have:", *lines])
        )


class Rewriter:
    """Commits each stage again, with Django's conventions laid over it."""

    def __init__(self, clone: Tree, author: str) -> None:
        self.clone = clone
        self.author = author
        self.version = release_notes.get_next_version(self.read("docs/conf.py"))
        self.notes = f"docs/releases/{self.version}.txt"
        self.entries: list[Entry] = []
        self.stripped: dict[str, str] = {}

    def read(self, path: str) -> str:
        file = self.clone.path / path
        return file.read_text("utf-8") if file.exists() else ""

    def commit(self, source: str, message: str) -> str:
        self.clone.git("read-tree", "--reset", "-u", source)
        files = {
            **self.stripped,
            self.notes: release_notes.render_notes(self.version, self.entries),
            NOTES_INDEX: release_notes.list_in_index(
                self.read(NOTES_INDEX), self.version
            ),
        }
        for path in version_marks.marked_paths(self.entries):
            text = self.read(path)
            files[path] = version_marks.mark_page(
                path, text, self.version, self.entries
            )
        for path, text in files.items():
            (self.clone.path / path).write_bytes(text.encode())
        self.clone.git("add", "--", *files)
        options = [f"--author={self.author}", "--cleanup=whitespace", "--file=-"]
        self.clone.git("commit", "--quiet", *options, stdin=message)
        return self.clone.head

    def start(self) -> None:
        self.clone.git("reset", "--quiet", "--hard", RELEASE_TAG)
        self.commit(RELEASE_TAG, f"Added stub release notes for {self.version}.")

    def add_stage(
        self, source: str, message: str, entry: Entry, stripped: Mapping[str, str]
    ) -> str:
        for path in sources.changed_modules(self.clone, source):
            self.stripped.pop(path, None)
        self.stripped.update(stripped)
        self.entries.append(entry)
        return self.commit(source, rewrite_message(message, entry.subject))


def write_patches(clone: Tree, folder: Path) -> list[Path]:
    options = ["--zero-commit", "--no-signature", "--histogram", "--no-numbered"]
    options += ["--start-number=0", "-o", str(folder)]
    output = clone.git("format-patch", *options, RELEASE_TAG)
    return [Path(line) for line in output.splitlines()]


def rebuild(
    tree: Tree, clone: Tree, entries: Mapping[str, Entry], author: str, folder: Path
) -> list[Path]:
    stages = [s for s in tree.stage_commits() if not entries[s[0]].fork_only]
    clone_release(tree, clone)
    picked = pick_stages(clone, {name: commit for name, commit, _ in stages})
    check_links(clone, entries)
    check_places(clone, picked, entries)

    progress("Stripping the types")
    stripped = sources.strip_commits(clone, list(picked.values()))
    rewriter = Rewriter(clone, author)
    rewriter.start()
    commits = {}
    for name, _, message in stages:
        progress(f"Rewriting {name}")
        source = picked[name]
        entry = entries[name]
        commits[name] = rewriter.add_stage(source, message, entry, stripped[source])
    sources.check_names(clone, list(rewriter.stripped))

    progress("Finding what each stage needs")
    patches = write_patches(clone, folder)
    index = folder / "README.md"
    index.write_text(render_index(clone, commits, patches[1:], rewriter.notes), "utf-8")
    # What gets tested is then what a reader of the patches gets.
    clone.git("reset", "--quiet", "--hard", RELEASE_TAG)
    clone.git("am", "--quiet", *map(str, patches))
    progress(f"{clone.path} is the release with the patches applied")
    return [*patches, index]


def export(tree: Tree, folder: Path) -> list[Path]:
    """Write the patches and their index. Return those paths."""
    folder = folder.resolve()
    entries = load_entries(tree.series)
    author = get_author(tree.series.root)
    # Patches of an earlier export would be applied along with the new ones.
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise ToolError(f"{folder} is in the way. Name a new or empty folder.")
    tree.assemble()
    clone = Tree(tree.series, tree.path.with_name("upstream"))
    with locked(clone.path):
        return rebuild(tree, clone, entries, author, folder)
