"""From text or a file to checked expressions, and from those to native functions."""
