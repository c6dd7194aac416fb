"""Stop with one line, not a traceback, if the database cannot be reached."""

import sys

from django.db import Error, connection

if __name__ == "__main__":
    try:
        connection.ensure_connection()
    except Error as error:
        sys.exit(f"Cannot connect to the database: {error}")
