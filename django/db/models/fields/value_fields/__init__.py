"""Composites that declare their own members, or whose value is an object."""
