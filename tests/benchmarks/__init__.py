"""Speed and memory, measured by `make bench`. Nothing here runs in CI but a smoke test."""
