"""The campaign loop, given a subject that has nothing to do with formulas."""

import pytest

from maxref_checks.campaigns.loop import Failure, run_campaign
from maxref_checks.campaigns.runner import Runner


class Words:
    """A word fails if it has an x or a y, and either letter is a cause of its own."""

    def __init__(self, *words, failure=None):
        self.words, self.failure, self.saved = words, failure or BadWord, []

    def generate(self, index, rng):
        return self.words[index]

    def attempt(self, index, word):
        return word

    def collect(self, index, word):
        return [self.failure(word, self.saved)] if {"x", "y"} & set(word) else []

    def status(self):
        return ""

    def gives_up(self):
        return False

    def run(self, stop_at_first=False):
        runner = Runner(examples=len(self.words))
        causes, end = run_campaign(runner, self, self, stop_at_first=stop_at_first)
        return [(c.saved, c.example, c.count) for c in causes], end.examples, end.ending


class BadWord(Failure):
    kind = "bad"

    def __init__(self, word, saved):
        self.word, self.traits, self.saved = word, frozenset(word), saved

    @property
    def needs(self):
        return sorted(self.word)

    @property
    def file_name(self):
        return self.word

    def shrink(self):
        self.word = max(self.word)

    def save(self):
        self.saved.append(self.word)
        return self.word


def test_each_cause_is_shrunk_once_and_counted():
    words = Words("ab", "abx", "by", "ax", "c", "y")
    assert words.run() == ([("x", 1, 2), ("y", 2, 2)], 6, "finished")
    assert words.saved == ["abx", "x", "by", "y"]


def test_a_failure_with_a_new_trait_may_hide_another_cause():
    assert Words("ax", "xy").run()[0] == [("x", 0, 1), ("y", 1, 1)]


def test_it_can_stop_at_the_first_fault():
    assert Words("a", "ax", "y").run(stop_at_first=True) == ([("x", 1, 1)], 2, "stopped")


@pytest.mark.parametrize("shrunk_so_far", ["abx", "bx"])
def test_ctrl_c_while_shrinking_loses_nothing(shrunk_so_far):
    class Interrupted(BadWord):
        def shrink(self):
            self.word = shrunk_so_far
            raise KeyboardInterrupt

    assert Words("abx", "y", failure=Interrupted).run() == (
        [(shrunk_so_far, 0, 1)],
        1,
        "interrupted",
    )
