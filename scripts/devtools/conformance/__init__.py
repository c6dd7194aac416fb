"""
Django's own tests, with every implicit `id` made a composite key.

Each model of a test app that declares no key gets
`id = CompositeField("key_a", "key_b", primary_key=True)`, so every relation to
it is composite too. Models of contrib apps and automatic many-to-many tables
keep their integer keys. The apps run on SQLite, once for each variant:

    grid     Neither member is unique alone.
    shard    A constant and an auto field.

The run fails when a test ends otherwise than expected.toml says, in either
direction, and prints the lines to add or remove. Each variant's outcomes and
tracebacks are kept in build/conformance/VARIANT.json.

    scripts/test --only conformance [LABEL ...]
    PYTHONPATH=scripts python -m devtools.conformance --help

The tests were written for integers. `shim`, which holds every patch to Django,
lets them say 5 for the fifth key, and `rewriting` adapts their source as it's
imported. Neither may mend what Django does with a key.

`running` starts a `worker` for each group of `apps`, and compares the
`outcomes` with the `expectations`. Only the worker's side imports Django:
`settings`, `recording`, `shim`, `keys` and `rewriting`.
"""

from devtools.conformance.running import run

__all__ = ["run"]
