"""Linear assignment, exact and approximate, for all methods.

Every solver maximises, and returns a *matching*: an int32 array with each row's
column, or -1.
"""
