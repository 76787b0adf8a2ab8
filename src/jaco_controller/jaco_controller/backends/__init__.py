"""One back end for each kind of arm, and what they share."""
