"""Composite keys in the migration state, the autodetector, and operations."""
