"""With several measures, no choice of multipliers proves more than brute force finds."""

import math
import random
from fractions import Fraction

import pytest
from support.mixes import Mix

from unsplit._verify.certificates import prices, purchases
from unsplit._verify.certificates.fields import Fields, Unproved
from unsplit._verify.certificates.premise import premise_of
from unsplit._verify.certificates.setting import Setting

PLAIN = dict.fromkeys(("lower_bounds", "one_module", "duplex_links", "odd_money"), 0)


def mixes(seeds, **chances):
    for seed in seeds:
        mix = Mix(seed, 4, 6, 3, measures=1, **PLAIN, **chances)
        if not (any(mix.protect) and mix.depots):
            yield mix, random.Random(seed)


def some_prices(rng, count):
    rows = rng.sample(range(count), rng.randint(0, min(count, 4)))
    return {"rows": rows, "prices": [rng.randint(0, 6) for _ in rows]}


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["fit", "congestion", "total-overload", "serve"])
def test_prices_never_refute_a_routing(objective):
    criterion = {"fit": "overload", "serve": "unserved"}.get(objective, objective)
    met = 0
    for mix, rng in mixes(range(100)):
        tried = mix.routings(leaving_out=objective == "serve", most=1000) or []
        level, cost = min(
            ((one.level(objective), one.cost) for one in tried), default=[math.inf] * 2
        )
        if level == math.inf:
            continue
        setting = Setting(mix.net)
        premise = premise_of(setting, criterion, Fraction(level), 1)
        for _ in range(5):
            proof = some_prices(rng, setting.rows.cell_count) | {"forfeit": str(rng.randint(0, 30))}
            with pytest.raises(Unproved, match="pay no more"):
                prices.refute(Fields(proof), premise)
            least = prices.least_cost(Fields(proof | {"unit": "1/3"}), premise)
            assert least <= cost
            met += 0 < least == cost
    assert met >= 10


@pytest.mark.slow
def test_no_blend_proves_more_than_the_cheapest_design():
    met = 0
    for mix, rng in mixes(range(200), modules=0.8, fixed_costs=0.6, depots=0.1, odd_amounts=0):
        costs = [one.cost for one in mix.routings(buying=True, most=1000) or [] if one.fits]
        if not costs:
            continue
        premise = premise_of(Setting(mix.net, buying=True), "overload", Fraction(0), 1)
        for _ in range(10):
            proof = {"unit": rng.choice(["1", "1/3", "1/10"]), "steps": rng.randint(1, 8)}
            proof["weights"] = [rng.randint(1, 3) for _ in mix.measures]
            rows = purchases._of_blend(Fields(proof), premise).setting.rows
            count = rows.loading.sum() * (len(mix.nodes) + bool(len(rows.depots)))
            by_node = {"potentials": rng.choices(range(9), k=count), "within_limits": 1}
            proof |= rng.choice([by_node, some_prices(rng, rows.count)])
            least = purchases.least_cost(Fields(proof), premise)
            assert least <= min(costs)
            met += 2 * least > min(costs)
    assert met >= 20
