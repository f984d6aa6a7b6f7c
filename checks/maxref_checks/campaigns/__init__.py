"""The one campaign loop, with its workers, its shrinking and its saved faults."""
