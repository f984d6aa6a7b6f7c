"""The proof of a whole algorithm: its parts, their order, and the verdict that joins them."""
