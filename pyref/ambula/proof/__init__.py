"""Golden vectors: their format, their making, and comparing a run against them."""
