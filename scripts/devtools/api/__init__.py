"""Checking that what stock defines can be imported and called in the fork."""
