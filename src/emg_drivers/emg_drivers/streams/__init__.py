"""Streams that other programs and home-made boards offer: LSL, Trigno, serial lines, topics."""
