"""Conductance-based neurons and the balance method."""
