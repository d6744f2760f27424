"""Populations: the same computation for each of many parameter sets."""
