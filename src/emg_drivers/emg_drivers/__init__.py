"""Myo, OT Bioelettronica, replay and synthetic sources, with device emulators."""
