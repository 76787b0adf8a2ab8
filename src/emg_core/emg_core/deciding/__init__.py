"""From a classifier's answer to an action: whether to act, and how fast."""
