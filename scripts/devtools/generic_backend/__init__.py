"""
PostgreSQL, with the defaults that a third-party backend inherits from the
fork.
"""
