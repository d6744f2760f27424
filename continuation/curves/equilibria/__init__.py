"""Branches of equilibria: their defining system, starts and branch points."""
