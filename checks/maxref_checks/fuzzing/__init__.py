"""Seeded campaigns, and the fuzzer that maxref runs on itself."""
