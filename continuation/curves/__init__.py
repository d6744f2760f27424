"""The defining systems that are handed to the path follower."""
