"""Making the runs of a rerun, and setting them beside those that it changed."""
