"""Options and wording that several commands have in common."""
