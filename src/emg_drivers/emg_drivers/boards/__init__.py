"""Boards that BrainFlow drives, and the MindRove, whose library is a fork of it."""
