from django.db import Error


def get_sqlstate(error: Error) -> str | None:
    """
    Return the server's code for an error, with either version of psycopg.
    """
    cause = error.__cause__
    return getattr(cause, "sqlstate", None) or getattr(cause, "pgcode", None)
