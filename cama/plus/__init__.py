"""CAMA+: annealed ruin and recreate, with memeplexes that a memetic network learns."""
