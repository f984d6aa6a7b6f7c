"""A run or a trace told in the paper's notation, and why a rule does not apply."""

from maxref_checks.explanation.entries import Explanation, WhyNot
from maxref_checks.explanation.explaining import explain, why_not
from maxref_checks.explanation.page import html_page

__all__ = ["Explanation", "WhyNot", "explain", "html_page", "why_not"]
