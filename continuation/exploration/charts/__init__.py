"""Charts in two parameters: slices for seeds, and the curves through them."""
