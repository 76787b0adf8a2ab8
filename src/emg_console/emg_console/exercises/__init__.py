"""The practice tests that the page offers."""
