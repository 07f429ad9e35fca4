"""The memetic network for any problem, with plain Python functions as memes."""
