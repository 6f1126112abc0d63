import math
from itertools import permutations, product

import numpy as np
import pytest

from apps.methods.inspection import best_order, expected_time


def test_the_papers_example():
    found = best_order([0.4, 0.2], [2.3, 1])
    assert found.order == (0, 1)
    assert [*found.only, found.several] == pytest.approx([0.615, 0.231, 0.154], abs=5e-4)
    assert found.only[0] / found.only[1] == pytest.approx(2.667, abs=5e-4)
    assert found.expected_time == pytest.approx(2.6846, abs=5e-5)
    assert expected_time([0.4, 0.2], [2.3, 1], [1, 0]) == pytest.approx(2.7692, abs=5e-5)


def test_the_order_turns_where_the_times_pass_the_odds_ratio():
    assert best_order([0.4, 0.2], [2.66, 1]).order == (0, 1)
    assert best_order([0.4, 0.2], [2.67, 1]).order == (1, 0)


def failed_states(p):
    states = [state for state in product([False, True], repeat=len(p)) if any(state)]
    weights = [math.prod(x if bad else 1 - x for x, bad in zip(p, s, strict=True)) for s in states]
    return [(state, weight / sum(weights)) for state, weight in zip(states, weights, strict=True)]


def played_out(states, t, order):
    total = 0
    for state, weight in states:
        last = max(place for place, block in enumerate(order) if state[block])
        total += weight * sum(t[block] for block in order[: last + 1])
    return total


def test_equals_trying_every_order_on_every_state():
    random = np.random.default_rng(7)
    for _ in range(200):
        n = random.integers(1, 6)
        p = [float(random.choice([0, 1, random.random()], p=[0.15, 0.1, 0.75])) for _ in range(n)]
        t = [float(random.choice([0, random.uniform(0.1, 9)], p=[0.15, 0.85])) for _ in range(n)]
        if not any(p):
            continue
        found, states = best_order(p, t), failed_states(p)
        least = min(played_out(states, t, order) for order in permutations(range(n)))
        assert played_out(states, t, found.order) == pytest.approx(least)
        assert found.expected_time == pytest.approx(least)
        assert found.several == pytest.approx(sum(w for s, w in states if sum(s) > 1))
        for i in range(n):
            assert found.only[i] == pytest.approx(sum(w for s, w in states if s[i] and sum(s) == 1))
            assert found.involved[i] == pytest.approx(sum(w for s, w in states if s[i]))


def test_tiny_probabilities_keep_their_proportions():
    found = best_order([1e-20, 3e-20], [1, 1])
    assert found.only == pytest.approx([0.25, 0.75])
    assert found.several == pytest.approx(0.75e-20, rel=1e-9, abs=0)


def test_sure_and_free_blocks_go_first_and_sound_ones_last():
    assert best_order([0, 0.5, 1, 0.1], [0, 1, 9, -0.0]).order == (2, 3, 1, 0)


@pytest.mark.parametrize(
    ("p", "t", "message"),
    [
        ([], [], "one above zero"),
        ([0, 0], [1, 1], "one above zero"),
        ([1.2], [1], "probabilities must be between"),
        ([0.2], [-1], "times must not be negative"),
        ([0.2], [math.nan], "times must be finite"),
        ([0.2, 0.1], [1], "same length"),
    ],
)
def test_bad_input_is_named(p, t, message):
    with pytest.raises(ValueError, match=message):
        best_order(p, t)


def test_an_order_must_be_whole():
    with pytest.raises(ValueError, match="every block once"):
        expected_time([0.4, 0.2], [1, 1], [0, 0])
