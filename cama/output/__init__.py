"""Showing a result and writing it to files. Text from the input stays text in all of them."""
