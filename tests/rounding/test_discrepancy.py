import itertools
import random
from fractions import Fraction

import pytest

import unsplit
from unsplit.discrepancy import select


def nested_sets(rng, count):
    sets, unfinished = [], []
    for element in range(count):
        del unfinished[rng.randint(len(unfinished) // 2, len(unfinished)) :]
        if not unfinished or rng.random() < 0.4:
            sets.append([])
            unfinished.append(sets[-1])
        unfinished[-1].append(element)
    return sets


def gaps(sets, demands, shares, chosen):
    change = {
        element: demand * (Fraction(shares[element]) - (element in chosen))
        for elements, demand in zip(sets, demands, strict=True)
        for element in elements
    }
    return list(itertools.accumulate(change[element] for element in sorted(change)))


@pytest.mark.parametrize("unit", [1, Fraction(1, 7), 10**25])
@pytest.mark.slow
def test_bounds_on_random_partitions(jit, unit):
    for seed in range(80):
        rng = random.Random(seed)
        count = rng.randint(1, 25)
        sets, shares = nested_sets(rng, count), [0] * count
        for elements in sets:
            weights = [rng.randint(element == elements[0], 9) for element in elements]
            for element, weight in zip(elements, weights, strict=True):
                shares[element] = Fraction(weight, sum(weights))
        demands = [rng.randint(0, 20) * unit for _ in sets]
        costs = [rng.randint(-9, 9) * unit for _ in range(count)]
        for prices, bound in ((None, Fraction(max(demands), 2)), (costs, max(demands))):
            result = select(sets, demands, shares, prices)
            assert all(e in s and shares[e] for e, s in zip(result.chosen, sets, strict=True))
            prefixes = gaps(sets, demands, shares, result.chosen)
            assert result.prefix_discrepancy == max(map(abs, prefixes)) <= bound
            assert result.interval_discrepancy == max(prefixes) - min(prefixes)
        assert result.fractional_cost == sum(c * y for c, y in zip(costs, shares, strict=True))
        assert result.cost == sum(costs[e] for e in result.chosen) <= result.fractional_cost


def test_keeping_the_cost_needs_nearly_d_on_a_prefix():
    """The first example of the paper's Section 6."""
    small = Fraction(1, 1000)
    result = select([[0, 1]], [5], [small, 1 - small], [0, 1])
    assert (result.chosen, result.prefix_discrepancy) == ([0], 5 * (1 - small))


def test_three_nested_pairs_need_three_quarters_of_d():
    """The second example."""
    sets, demands, shares = [[0, 5], [1, 4], [2, 3]], [2, 1, 2], ["1/2"] * 6
    spreads = (gaps(sets, demands, shares, chosen) for chosen in itertools.product(*sets))
    assert min(max(spread) - min(spread) for spread in spreads) == Fraction(3, 2)
    assert Fraction(3, 2) <= select(sets, demands, shares).interval_discrepancy <= 2


@pytest.mark.parametrize(
    ("sets", "shares", "message"),
    [
        ([[0, 2], [1, 3]], [0.5] * 4, "sets 0 and 1 interleave: 0 < 1 < 2 < 3"),
        ([[0, 1], [2, 3]], [0.5, 0.5, 0.5, 0.4], r"sets\[1\]: its shares sum to 0.9"),
        ([[0, 1], [1, 2]], [0.5] * 3, "1 is already in set 0"),
        ([[0], [2]], [1] * 3, "element 1 is in no set"),
        ([[0], [7]], [1] * 2, "7 is not one of"),
    ],
)
def test_bad_instances_are_refused(sets, shares, message):
    with pytest.raises(unsplit.InputError, match=message):
        select(sets, [1, 1], shares)
