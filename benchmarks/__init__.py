"""Measurements of speed, accuracy and safety. `./run benchmark` runs them."""
