"""Branches of cycles: their starts, their changing mesh, their points and their ends."""
