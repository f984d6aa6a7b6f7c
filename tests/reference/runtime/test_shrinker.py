from maxref.runtime.shrinker import Shrinker


def without_one(shrinker):
    best = shrinker.best
    shrinker.take_first(best[:at] + best[at + 1 :] for at in range(len(best)))


def one_lowered(shrinker):
    best = shrinker.best
    shrinker.take_first((*best[:at], n - 1, *best[at + 1 :]) for at, n in enumerate(best) if n)


def test_the_passes_repeat_until_none_gets_further():
    shrinker = Shrinker((1, 9, 2, 4), lambda numbers: sum(numbers) >= 5, tuple)
    assert shrinker.run(without_one, one_lowered) == (1, 4)


def test_no_candidate_is_tried_twice():
    tried = []

    def fails(numbers):
        tried.append(numbers)
        return len(numbers) > 1

    assert Shrinker((0, 0, 0, 0), fails, tuple).run(without_one) == (0, 0)
    assert tried == [(0, 0, 0), (0, 0), (0,)]
