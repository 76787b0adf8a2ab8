"""Forearm priority, modes and gesture mappings."""
