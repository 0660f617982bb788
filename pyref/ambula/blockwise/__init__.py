"""What the public functions and `ambula run` both compute, on checked signals of any length.

The `ideal` engine has no streams, so it takes the whole signal as one block.
"""
