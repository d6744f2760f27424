"""Passive records, their files and their pictures."""
