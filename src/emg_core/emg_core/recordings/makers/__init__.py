"""The formats of makers, of scientific programs and of public data sets."""
