"""The decisions of inspectdb that depend on more than one column or table."""
