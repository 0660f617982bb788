"""The public functions for signals too long to hold, with the same results.

The `ideal` engine has no streams, so with it these hold the whole signal after all.
"""
