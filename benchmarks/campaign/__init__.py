"""The fault campaign, which `benchmarks.faults` runs in full and the tests run in short."""
