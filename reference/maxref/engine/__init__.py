"""What makes the search fast: occurrence lists, undo and work lists. No rule lives here."""
