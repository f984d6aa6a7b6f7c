"""Rules as data: reads a rule file, finds its matches, and turns it into a rule that can run."""
