"""Mixed cases: a seed picks a network, an objective, options, and what is done with the result.

`make mixed CASES=20000 FIRST=0` runs this on all cores. One case is run alone, with its traceback,
by `make mixed CASES=1 FIRST=seed`. A new option is a line of `OPTIONS`, and a new use of a result
is a function under `@sequel`. `python -m support.mixed 1000 --feature measures` keeps to the
networks with one feature.
"""

import argparse
import collections
import contextlib
import dataclasses
import itertools
import multiprocessing
import random
import sys
import tempfile
import traceback
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from unittest import mock

import pytest
from support.judge import OBJECTIVES, expected_refusals, judge, shares_of
from support.judge_failures import judge_failures
from support.judge_starts import Start
from support.mixes import FEATURES, Mix, bundled

import unsplit
from unsplit._exact.prover import Prover
from unsplit._formats.writers.results import table_of
from unsplit._runtime.cores import usable_cores
from unsplit._search.phases import Search

OPTIONS = {
    "max_paths": (0.2, [2, 2, 3]),
    "exact": (0.2, [True]),
    "improve": (0.3, [False]),
    "gap": (0.1, [0, 0.05, 0.5]),
    "threads": (0.3, [1, 2, 3]),
    "time_limit": (0.12, [0, 0.01, 0.05]),
    "seed": (0.5, range(1000)),
}
"""Each argument of `solve`: how often it is given, and its values."""
_WITH_A_START, _WITH_MAX_CHANGES = 0.25, 0.6
_DESIGNS, _EXACT_DESIGNS = 0.6, 0.2
"""Of the networks with choices, this share more is designed; and of those, this exactly."""
_BUNDLED, _EXACT_BUNDLES = 0.25, 0.25
"""This share of the networks is rich in rules between demands; of those, this more is exact."""
_PAST_THE_SHORTCUT = 0.5
"""HiGHS settles a tiny network at once. This share of the cases go without that."""
SEQUELS = {}


def sequel(chance):
    def register(use):
        SEQUELS[use.__name__] = use, chance
        return use

    return register


@sequel(0.5)
def summary(mix, routing, rng, folder):
    assert ("proved optimal" in routing.summary()) == (routing.status == "optimal")


@sequel(0.2)
def files(mix, routing, rng, folder):
    unsplit.write(mix.net, folder / "net.json")
    unsplit.write(routing, folder / "routing.json")
    net = unsplit.read(folder / "net.json")
    loaded = unsplit.read_routing(folder / "routing.json", mix.net)
    assert loaded == routing
    assert (
        unsplit.verify(net, unsplit.read_routing(folder / "routing.json", net)).cost == routing.cost
    )


@sequel(0.1)
def table_of_routes(mix, routing, rng, folder):
    """A table is priced as a design if anything is for sale, whatever made its routes."""
    if routing.max_paths > 1:  # the amounts of split demands are rounded in a table
        return
    shares, objective = shares_of(mix, routing), routing.objective
    carriage = mix.carriage(routing.load.tolist(), objective == "design")
    assert routing.routing_cost == carriage + mix.under(objective).handling(shares)
    unsplit.write(routing, folder / "routes.csv")
    loaded = unsplit.read_routing(folder / "routes.csv", mix.net)
    assert loaded.load.tolist() == routing.load.tolist()
    mix = mix.under(loaded.objective)
    tried = mix.tried(shares, loaded.objective == "design")
    if tried.plan.keeps_limits and not any(mix.needs_a_shut_site(i, own) for i, _, own in shares):
        assert unsplit.verify(mix.net, loaded).cost == tried.cost
    else:
        with pytest.raises(unsplit.VerificationError, match=r"shut site|most_sites|the budget"):
            unsplit.verify(mix.net, loaded)


@sequel(0.2)
def table_of_arcs(mix, routing, rng, folder):
    columns, shares = table_of(routing, "arcs").columns, shares_of(mix, routing)
    assert ("need" in columns) == mix.has_shared_backups
    if not mix.has_shared_backups or mix.other_measures:
        return
    loads = {failure: mix.load_of(mix.in_use(shares, failure)) for failure in mix.failures}
    for arc, name in enumerate(columns["worst_failure"]):
        worst = max(load[arc] for load in loads.values())
        assert float(columns["load_in_failure"][arc]) == pytest.approx(float(worst))
        assert bool(name) == (max(worst, routing.need[arc]) > routing.load[arc])
        assert not name or loads[_failure_named(mix, name)][arc] == worst


def _failure_named(mix, name):
    kind, own, *_ = name.split()
    if kind == "link":
        return mix.link(int(own.removeprefix("L")))
    return own if kind == "risk" else int(own)


@sequel(0.03)
def report(mix, routing, rng, folder):
    unsplit.write_report(mix.net, routing, folder / "report.html")


@sequel(0.08)
def failures(mix, routing, rng, folder):
    of = rng.choice(["links", "nodes", "risks"] if any(mix.risks) else ["links", "nodes"])
    judge_failures(mix, routing, of, time_limit=rng.choice([None, None, None, 0, 0.01]))


@sequel(0.15)
def compare(mix, routing, rng, folder):
    """With its own file; and with a file whose cost is false, which is then matched as a start."""
    unsplit.write(routing, folder / "plan.json")
    unsplit.write(dataclasses.replace(routing, cost=routing.cost + 1), folder / "false.json")
    same = unsplit.compare(mix.net, routing, folder / "plan.json")
    assert [line for line in same.summary().splitlines() if line.startswith("Plan")] == [
        f"Plan {name}:     checked" for name in "AB"
    ]
    matched = unsplit.compare(mix.net, routing, folder / "false.json")
    assert "as written, it does not hold" in matched.findings[1][0]
    for both in (same, matched):
        assert not any(mix.net.demands[list(both.differing)]), both.summary()
        assert both.figures["Total overload"] == (routing.total_overload,) * 2, both.summary()
        assert both.figures["Cost"] == (routing.cost,) * 2, both.summary()
    matched.write(folder / rng.choice(["both.csv", "both.html"]))


def run_case(seed, folder):
    """Raises if the product is at fault. Returns words for what the case had, and how it ended."""
    rng = random.Random(f"{seed} case")
    mix = _network(seed, rng)
    objective, options = _request(mix, seed)
    seen = [objective, *mix.features]

    start = Start(mix, rng) if rng.random() < _WITH_A_START else None
    if start and start.routing:
        options["start"] = start.routing
        if rng.random() < 0.5:
            options["start"] = folder / "start.json"
            unsplit.write(start.routing, options["start"])
        if rng.random() < _WITH_MAX_CHANGES * (0.1 if "max_paths" in options else 1):
            options["max_changes"] = rng.randint(0, 2)
    limit = options.get("max_changes")
    refusals = start.refusals(objective, limit) if "start" in options else []

    with _watched(rng.random() < _PAST_THE_SHORTCUT, seen):
        verdict = judge(mix, objective, refusals, **options)
    seen += [*options, verdict.ending]
    if verdict.routing is None:
        return seen
    if "start" in options:
        start.check(verdict, limit)
    for name, (use, chance) in SEQUELS.items():
        rng = random.Random(f"{seed} {name}")
        if rng.random() < chance:
            use(mix, verdict.routing, rng, folder)
            seen.append(name)
    return seen


def _network(seed, rng):
    nodes = rng.choice([2, 3, 4, 4, 5, 5])
    if random.Random(f"{seed} between").random() < _BUNDLED:
        return bundled(seed, nodes, nodes + rng.randint(1, 4), count=rng.choice([2, 3, 4, 4, 5]))
    return Mix(seed, nodes, arcs=nodes + rng.randint(0, 3), count=rng.choice([1, 2, 3, 3, 4, 4, 5]))


def seeds_with(feature, first, count):
    """The next seeds whose networks have this feature, or with None any."""

    def has_it(seed):
        return not feature or feature in _network(seed, random.Random(f"{seed} case")).features

    return list(itertools.islice(filter(has_it, itertools.count(first)), count))


def _request(mix, seed):
    """An objective and options. Those that would be refused are mostly drawn again."""
    for attempt in range(3):
        objective = random.Random(f"{seed} objective {attempt}").choice(OBJECTIVES)
        options = {}
        for name, (chance, choices) in OPTIONS.items():
            rng = random.Random(f"{seed} {name} {attempt}")
            if rng.random() < chance:
                options[name] = rng.choice(choices)
        rng = random.Random(f"{seed} choices {attempt}")
        if mix.has_choices and rng.random() < _DESIGNS:
            objective = "design"
            options |= {"exact": True} if rng.random() < _EXACT_DESIGNS else {}
        if mix.has_bundles and rng.random() < _EXACT_BUNDLES:
            options["exact"] = True
        if not expected_refusals(mix, objective, options):
            break
    return objective, options


@contextlib.contextmanager
def _watched(past_the_shortcut, seen):
    """Adds `searched` to what is seen if the search takes a step."""
    with contextlib.ExitStack() as stack:
        if past_the_shortcut:
            stack.enter_context(mock.patch.object(Prover, "_brief_steps", lambda _: 0))
        step, steps = Search.step, []

        def counted(search):
            steps.append(1)
            return step(search)

        stack.enter_context(mock.patch.object(Search, "step", counted))
        yield
    if steps:
        seen.append("searched")


def run_cases(seeds):
    """How often each word was seen, and the traceback of each seed that failed."""
    counts, faults = collections.Counter(), {}
    with (
        tempfile.TemporaryDirectory() as folder,
        warnings.catch_warnings(action="ignore", category=unsplit.UnsplitWarning),
    ):
        warnings.simplefilter("error", RuntimeWarning)
        for seed in seeds:
            try:
                counts.update(set(run_case(seed, Path(folder))))
            except Exception:
                faults[seed] = traceback.format_exc()
    return counts, faults


def main():
    parser = argparse.ArgumentParser(description="Judge mixed cases by brute force.")
    parser.add_argument("cases", type=int)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--workers", type=int, default=usable_cores())
    parser.add_argument("--feature", choices=FEATURES, help="pass over the seeds that lack it")
    given = parser.parse_args()
    seeds = seeds_with(given.feature, given.first, given.cases)
    lots = [seeds[at : at + 100] for at in range(0, len(seeds), 100)]
    counts, failed, done = collections.Counter(), [], 0
    with ProcessPoolExecutor(given.workers, multiprocessing.get_context("spawn")) as pool:
        for lot, (own, faults) in zip(lots, pool.map(run_cases, lots), strict=True):
            counts += own
            failed += faults
            for seed, fault in faults.items():
                print(fault if given.cases == 1 else f"seed {seed}: {fault.splitlines()[-1]}")
            if (done := done + len(lot)) % 1000 == 0:
                print(f"{done:,} cases, {len(failed):,} failed", flush=True)
    print(", ".join(f"{word} {count:,}" for word, count in sorted(counts.items())))
    print(f"{given.cases:,} cases from seed {given.first}: {len(failed):,} failed", *failed)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
