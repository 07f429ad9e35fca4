"""Instances, solutions, their files and the checker. Nothing here imports numba."""
