"""The checker: all that has to be right for a confirmed step to be sound. It imports no rule."""
