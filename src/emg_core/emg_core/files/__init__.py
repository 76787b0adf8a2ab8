"""Safe reading and writing of text, YAML and the folders that hold profiles."""
