"""Describes a graph, checks it, and starts it from the command line or a launch file."""
