"""From numbers to sentences and tables."""
