"""Django's settings for SQLite, with a runner that records the outcomes."""

from test_sqlite import *  # noqa: F401, F403

TEST_RUNNER = "devtools.conformance.recording.Runner"
