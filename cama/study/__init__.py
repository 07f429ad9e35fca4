"""Running experiments, storing raw runs, and turning them into tables and figures."""
