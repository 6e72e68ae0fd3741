"""Holds a table of failures against a plain reading of the rules, which tries every re-routing."""

import itertools
import math
from fractions import Fraction

import pytest
from support.brute import Share
from support.judge import shares_of
from support.mixes import MEASURES

import unsplit
from unsplit._failures.failure import keeps_unvalued


def judge_failures(mix, routing, of, **options):
    mix = mix.under(routing.objective)
    table = unsplit.failures(mix.net, routing, of, **options)
    assert sorted(row.arcs for row in table) == sorted(_cuts(mix, of))
    for row in table:
        _Failure(mix, routing, row, row.failed if of == "nodes" else None).check()
    is_planned = of != "nodes" or "node" in mix.protect or not mix.has_shared_backups
    if not mix.has_shared_backups and (mix.max_use_in_failure or 1) < mix.max_use:
        is_planned = False  # with no backup to share, no failure bound the solve
    if routing.fits and is_planned:
        assert not any(row.overload for row in table)
        covered = ["node"] if of == "nodes" else ["link", "node"]
        assert not any(mix.protect[i] in covered for row in table for i in row.lost_demands)
    order = list(map(_badness, table))
    assert order == sorted(order, reverse=True)
    verdicts = {row.survived for row in table}
    assert table.survives == (False if False in verdicts else None if None in verdicts else True)
    answer = {True: "yes", False: "no:", None: "not"}[table.survives]
    assert table.summary().startswith(f"Survives:   {answer}")
    return table


def _badness(row):
    at_stake = row.hit - row.on_backup if row.lost is None else row.lost
    return at_stake, row.overload, keeps_unvalued(row) is not True, row.hit, row.stranded


def _cuts(mix, of):
    causes = {
        "links": lambda arc: [mix.link(arc)],
        "nodes": lambda arc: set(mix.ends[arc]),
        "risks": lambda arc: mix.risks[arc],
    }[of]
    cuts = {}
    for arc in mix.arcs:
        for cause in causes(arc):
            cuts.setdefault(cause, []).append(arc)
    return map(tuple, cuts.values())


class _Failure:
    def __init__(self, mix, routing, row, node):
        self.mix, self.routing, self.row, self.node = mix, routing, row, node
        self.share = mix.max_use_in_failure or mix.max_use
        in_failure = mix.edited(max_use=self.share)
        self.limits, self.gone = [list(own.limits) for own in in_failure.measures], set(row.arcs)
        """The limits are by measure and row."""
        opened = {node: node in routing.open_sites for node in mix.nodes if mix.is_site(node)}
        self.as_opened = mix.edited(open=opened) if opened else mix
        """A site that the design did not open is as good as shut."""
        if routing.objective == "design":
            self._keep_to_what_is_built()
        self.kept, self.stranded, self.on_backup, self.waiting = [], [], [], []
        shares = shares_of(mix, routing)
        for demand in mix.demands:
            own = [share for share in shares if share.demand == demand]
            if own and mix.has_size(demand):
                self._sort(demand, own)

    def _keep_to_what_is_built(self):
        mix, built = self.mix, self.routing.built
        for arc in mix.arcs:
            own = [purchase for purchase in built if purchase.arc in mix.buyers(arc)]
            bought = [purchase for purchase in own if purchase.kind is not None]
            for measure, limits in zip(mix.measures, self.limits, strict=True):
                if mix.kinds(arc) and measure.capacity[arc] != math.inf:
                    added = sum(p.count * measure.modules[p.kind][1] for p in bought)
                    limits[arc] = ((measure.capacity[arc] or 0) + added) * self.share
            if mix.fixed_cost[arc] and not own:
                self.gone.add(arc)

    def _sort(self, demand, shares):
        mix = self.mix
        routes, backup = (shares[:1], shares[1:]) if mix.needs_backup(demand) else (shares, [])
        if self.node == mix.terminals[demand] or [self.node] == mix.starts(demand):
            self.stranded.append(demand)
        elif all(self._is_whole(share.path) for share in routes):
            self.kept += routes if mix.has_shared_backups else shares
        elif backup and self._is_whole(backup[0].path):
            self.kept += backup
            self.on_backup.append(demand)
        else:
            self.waiting.append(demand)

    def _is_whole(self, path):
        return self.gone.isdisjoint(path.arcs) and self.node not in path.nodes

    def _paths(self, demand):
        if self.mix.pins[demand]:
            return []
        return list(filter(self._is_whole, self.as_opened.allowed_in_failure(demand)))

    def _cells(self, new):
        """The measure, row, load and limit of each that has a limit."""
        loads = self.mix.loads_of([*self.kept, *new])
        return [
            (measure, row, loads[measure][row], most)
            for measure, limits in enumerate(self.limits)
            for row, most in enumerate(limits)
            if most is not None
        ]

    def _fit(self, new):
        """What is overloaded already may take more in the other measures."""
        added = self.mix.loads_of(new)
        return all(load <= most for m, row, load, most in self._cells(new) if added[m][row])

    def _is_unvalued(self, demand):
        return not self.mix.sizes[demand] and self.mix.values[demand] is None

    def _can_all_be_kept(self):
        own = ([Share(i, self.mix.sizes[i], path) for path in self._paths(i)] for i in self.waiting)
        return any(map(self._fit, itertools.product(*own)))

    def _worth(self, demands):
        return sum(map(self.mix.worth, demands))

    def _least_loss(self, waiting, new=()):
        """With each demand whole."""
        if not waiting:
            return 0
        demand, *rest = waiting
        least = math.inf
        for path in self._paths(demand):
            tried = [*new, Share(demand, self.mix.sizes[demand], path)]
            if least and self._fit(tried):
                least = min(least, self._least_loss(rest, tried))
        return least and min(least, self.mix.worth(demand) + self._least_loss(rest, new))

    def _new_shares(self):
        shares = []
        for demand, own in self.row.new_paths().items():
            assert sum(amount for amount, _ in own) == self.mix.sizes[demand]
            assert len(own) <= self.routing.max_paths
            allowed = {path.arcs: path for path in self._paths(demand)}
            shares += [Share(demand, amount, allowed[tuple(arcs)]) for amount, arcs in own]
        return shares

    def check(self):
        row, mix, new = self.row, self.mix, self._new_shares()
        assert row.hit == self._worth(self.on_backup + self.waiting)
        assert row.on_backup == self._worth(self.on_backup)
        assert row.stranded == self._worth(self.stranded)
        assert self._fit(new)
        assert row.lost_bound <= self._least_loss(self.waiting)

        dead = {*row.arcs, mix.row_of.get(self.node), mix.row_of.get(("depot", self.node))}
        alive = [cell for cell in self._cells(new) if cell[1] not in dead]
        assert row.overload == max([0, *(load - most for *_, load, most in alive)])
        if row.overload and mix.other_measures:
            worst = (MEASURES[m] for m, _, load, most in alive if load - most == row.overload)
            assert row.overloaded.rpartition(" in ")[2] in worst
        drops = any(map(self._is_unvalued, row.lost_demands))
        assert row.lost is None or drops == (keeps_unvalued(row) is not True)
        assert keeps_unvalued(row) is not False or not self._can_all_be_kept()
        assert row.survived is not True or (row.lost == row.overload == 0 and not drops)
        assert (row.survived is False) == bool(
            row.lost_bound or row.overload or keeps_unvalued(row) is False
        )
        if row.lost is not None:
            assert sorted([*row.new_paths(), *row.lost_demands]) == self.waiting
            assert row.lost_bound <= row.lost == self._worth(row.lost_demands)
            used = [(load, most) for _, arc, load, most in alive if arc in mix.arcs and load]
            uses = [Fraction(load * self.share, most) if most else math.inf for load, most in used]
            assert (row.fullest_use or 0) == pytest.approx(float(max(uses, default=0)))
