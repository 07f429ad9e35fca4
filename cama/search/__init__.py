"""The paper: moves, memes, the memetic network, genetic operators and the main loop."""
