"""The safety gate, and simulated, JACO, Kortex and topic arm back ends."""
