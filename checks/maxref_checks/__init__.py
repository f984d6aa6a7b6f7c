"""Checks of single applications."""
