"""
A key change that's carried out while the tables are in use. Between its two
operations the tables have both versions' columns and indexes, and triggers
keep the columns in step.
"""
