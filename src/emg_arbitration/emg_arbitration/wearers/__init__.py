"""Fits the arbiter to a wearer: their record, a mapping for their gestures, and its display."""
