"""Printing results in the form that the docs show them in."""

from collections.abc import Sequence


def print_table(
    title: str, header: Sequence[str], rows: Sequence[Sequence[str]]
) -> None:
    widths = [max(map(len, column)) for column in zip(header, *rows)]
    rule = ["=" * width for width in widths]
    print(f"\n{title}\n")
    for row in (rule, header, rule, *rows, rule):
        print("  ".join(map(str.ljust, row, widths)).rstrip())
