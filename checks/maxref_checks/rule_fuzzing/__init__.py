"""Campaigns on rules: the paper's, or a variant of them."""
