"""The code behind scripts/series, scripts/test, scripts/demo and setup.py."""


class ToolError(Exception):
    """A failure to report in one message, without a traceback."""
