"""Runs the command as `python -m maxref_checks.cli`, which saved scripts fall back on."""

from maxref_checks.cli import process

process()
