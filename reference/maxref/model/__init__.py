"""The data that everything else speaks in: clauses, problems, steps, events, and their notation."""
