"""A simulated operator who drives the real control path, in simulated time."""
