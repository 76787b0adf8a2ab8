"""Who may reach the page, and how its messages are read and paced."""
