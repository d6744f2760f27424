"""The path follower and its linear algebra, compiled by numba."""
