"""Everyday operations on composite keys, by five contenders."""
