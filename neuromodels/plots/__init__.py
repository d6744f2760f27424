"""Pictures of neurons. These modules import matplotlib, so import them only to draw."""
