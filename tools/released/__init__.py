"""Lists what a release offers to other programs, and finds what a later tree has lost of it."""
