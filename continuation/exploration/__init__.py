"""From a window to all its curves: starts, branch switching, and dropping repeats."""
