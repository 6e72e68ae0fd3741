"""Random starts for a `Mix`, and what a solve must make of them."""

import math

from support.brute import BY_ARC
from support.judge import shares_of

import unsplit


def some_routes(mix, rng, left_out=0.0):
    """An allowed choice for each demand, and their routing; or None twice if there is none."""
    is_refused = (any(mix.protect) and mix.depots) or mix.has_hub_at_a_charged_depot
    if is_refused or (any(mix.lower) and mix.other_measures):
        return None, None  # the checker refuses those, as the solver does
    chosen = []
    for i, pin in enumerate(mix.pins):
        options = mix.choices(i)
        if not options and (pin or not left_out or not mix.has_size(i)):
            return None, None
        is_out = not pin and not mix.loads_nothing(i) and rng.random() < left_out
        options = [own for own in options if not mix.broken_rules([*chosen, own])]
        if mix.choices(i) and not (options or is_out):
            return None, None
        chosen.append(() if is_out or not options else rng.choice(options))
    routes = [
        [unsplit.Route(size, path.arcs, path.nodes) for path in own]
        for size, own in zip(mix.sizes, chosen, strict=True)
    ]
    paths, backups = [own[:1] for own in routes], [own[1:] for own in routes]
    return chosen, unsplit.evaluate(mix.net, paths, backups=backups)


def shuffled_arcs(mix, rng):
    """An order of the arcs. Parallel ones keep theirs if two of them are alike in every column."""

    def ends(arc):
        return sorted(mix.ends[arc]) if mix.two_way else mix.ends[arc]

    def columns(arc):
        kinds = sorted(repr(kind[1:]) for kind in mix.modules if kind[0] == arc)
        cells = {name: getattr(mix, name)[arc] for name in BY_ARC if name != "closed"}
        if cells["capacity"] == math.inf and not mix.kinds(arc):
            cells["capacity"] = None
        return ends(arc), kinds, cells

    rows = list(map(columns, mix.arcs))
    in_doubt = [ends(arc) for arc in mix.arcs if rows.count(rows[arc]) > 1]
    order, left = [], list(mix.arcs)
    for arc in rng.sample(left, len(left)):
        if ends(arc) in in_doubt:
            arc = next(other for other in left if ends(other) == ends(arc))
        order.append(arc)
        left.remove(arc)
    return order


class Start:
    """Routes of an earlier network. Its arcs may be in another order, and it may lack the rules.

    It has no sites, penalties or budget, so the routes may break what those ask.
    """

    def __init__(self, mix, rng):
        order = shuffled_arcs(mix, rng) if rng.random() < 0.6 else list(mix.arcs)
        earlier = (mix.without_rules() if rng.random() < 0.3 else mix).without_choices()
        if mix.has_bundles and rng.random() < 0.5:
            earlier = earlier.without_bundles()
        chosen, self.routing = some_routes(earlier.reordered(order), rng, rng.choice([0, 0, 0.3]))
        self.mix = mix
        self.chosen = [
            tuple(path._replace(arcs=tuple(order[arc] for arc in path.arcs)) for path in own)
            for own in chosen or ()
        ]
        self.loading = list(filter(mix.has_size, mix.demands))

    def forced(self, objective):
        """The demands, of a size above 0, whose routes cannot stay."""
        return [i for i in self.loading if not self._may_stay(i, objective)]

    def _may_stay(self, demand, objective):
        mix, own = self.mix.under(objective), self.chosen[demand]
        if not own:
            return mix.is_optional(demand) or (objective == "serve" and not mix.pins[demand])
        limits = (measure.limits for measure in mix.measures if measure.sizes[demand])
        rows = [row for path in own for row in mix.rows(path)]
        on_zero = any(most[row] == 0 for most in limits for row in rows)
        return own in mix.choices(demand) and not (on_zero and objective == "congestion")

    def refusals(self, objective, limit):
        """The words with which a limit on changes may be refused."""
        if limit is None:
            return []
        mix, forced = self.mix.under(objective), len(self.forced(objective))
        sizeless = len(mix.sizes) - len(self.loading)
        words = ["must change, but at most"] if forced + sizeless > limit else []
        start = mix.tried(mix.shares(self.chosen), objective == "design")
        if (objective == "serve" or mix.budget is not None) and (forced or start.overload):
            words.append("the start overloads this network")
        is_broken = bool(mix.broken_rules(self.chosen))
        if is_broken or (forced and mix.has_bundles):
            words.append("a rule between demands")
        has_limits = mix.budget is not None or mix.most_sites is not None
        if has_limits and (forced or is_broken or not start.plan.keeps_limits):
            words += ["passes the limit on", "passes a limit on"]
        return words

    def check(self, verdict, limit):
        mix, routing = self.mix.under(verdict.routing.objective), verdict.routing
        objective, changes, shares = routing.objective, routing.changes, shares_of(mix, routing)
        now = [tuple(share.path for share in shares if share.demand == i) for i in mix.demands]
        changed = [i for i in self.loading if now[i] != self.chosen[i]]
        assert [i for i in sorted(changes.mended + changes.moved) if i in self.loading] == changed
        assert (changes.new, changes.dropped) == ((), 0)
        assert limit is None or changes.count <= limit
        may_stay = not (self.forced(objective) or mix.broken_rules(self.chosen))
        if may_stay and objective != "cost" and not any(mix.lower):
            start = mix.tried(mix.shares(self.chosen), objective == "design")
            assert verdict.rank <= (start.level(objective), start.cost), "worse than the start"
