"""What maxref writes to a terminal, whichever command or campaign is running."""
