"""From labelled recordings to a classifier: takes, examples, folds and fitting."""
