import numpy as np

from prnopt.compute.random import new_random_state, uniform


def draws(seed):
    random_state = new_random_state(np.random.default_rng(seed))
    return [uniform.py_func(random_state) for _ in range(5000)]


def test_draws_are_even_and_follow_from_the_seed():
    counts, _ = np.histogram(draws(1), 10, (0, 1))
    assert counts.sum() == 5000 and 420 < counts.min() <= counts.max() < 580
    assert draws(1) == draws(1) != draws(2)
