"""The parts of the arbiter: modes, places, the menu, and what keeps the forearm honest."""
