"""
Changing keys on populated tables. The work follows from comparing two versions
of the models, so the same code runs forwards and backwards.
"""
