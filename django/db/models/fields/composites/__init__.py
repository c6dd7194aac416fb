"""
What a CompositeField is built from: its value, its text form, and its
accessors.
"""
