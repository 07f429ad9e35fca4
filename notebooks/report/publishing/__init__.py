"""Executing the notebooks, checking what they made, and typesetting the article."""
