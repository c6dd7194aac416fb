"""
Changing keys on populated tables. The work follows from comparing two versions
of the models, so the same code runs forwards and backwards:

plan    Where the values of each new column come from.
checks  What in the data would make the change fail or lose a reference.
schema  The statements that alter the tables in place.
"""
