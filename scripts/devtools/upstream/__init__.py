"""Exporting the series in the form that Django takes contributions in."""
