"""Tables with a row for each sample, however they were saved."""
