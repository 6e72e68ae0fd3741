"""One question: of the routings within a level and a cost, which has the least of one of them?"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from unsplit._exact.arcs import ArcChoices
from unsplit._exact.needs import needs
from unsplit._exact.programme import Builder, Terms
from unsplit._exact.purchases import Carried, purchases
from unsplit._exact.shares import Shares
from unsplit._model.numbers import Array, Number
from unsplit._model.problem.goal import Goal, Window
from unsplit._model.problem.incumbent import Home
from unsplit._model.problem.terms import PURCHASES, Solution, limits_of


class Question(NamedTuple):
    for_level: bool
    level: Number
    cost: int | None
    step: Number
    """Between two values of what is minimised; 0 if they may be as close as they like."""
    insists: bool = False
    """The cost is a row, and so exact, and not only a cutoff on the objective."""
    restricted: bool = False
    """Only among the routings that may be returned."""
    for_changes: bool = False
    """Neither is minimised, but the number of changes within the home's limit."""


def amount_unit(goal: Goal) -> int:
    """Demands and limits, and so the levels of whole demands, are multiples of this."""
    problem, (low, high) = goal.problem, goal.reference
    demands = problem.loads.steps.ravel().astype(object) * problem.max_paths
    return int(np.gcd.reduce(np.concatenate([demands, low, high[problem.limited]])))


class Model:
    def __init__(self, goal: Goal, question: Question, pairs: Array, home: Home | None) -> None:
        self._goal, self._model, problem = goal, Builder(), goal.problem
        self._is_whole, self._rows = problem.max_paths == 1, np.arange(len(problem.capacity))
        window = goal.outer_window(question.level)
        if question.restricted:
            low, high = goal.window(question.level)
            window = Window(np.maximum(low, goal.allowed.low), np.minimum(high, goal.allowed.high))
        self._choices = self._routes(question, pairs, window, home)
        uses = loads = paying = self._choices.loads
        if isinstance(self._choices, ArcChoices) and problem.shares_backups:
            loads = needs(self._model, problem, self._choices, window.high)
            paying = self._choices.route_loads
        self._loads = loads
        self._at_most(loads, window.high)
        self._at_most(loads.times(-1), -window.low)
        level, worth = self._level(question)
        per_unit = problem.loads.in_first_state(problem.row_cost.per_unit)
        cost = _in_one_row(paying.times(per_unit[paying.rows].astype(object)))
        if problem.has_penalty.any():
            cost = cost.plus(Terms.of(0, self._choices.left_out, problem.penalties.astype(object)))
        limits = limits_of(problem)
        if problem.row_cost.stairs is not None and (question.cost is not None or limits):
            carried, most = Carried(loads, paying, uses, window.high), question.cost
            most = limits.get(PURCHASES) if most is None else most
            bought = purchases(self._model, problem.row_cost, carried, most, self._is_whole)
            cost = cost.plus(bought.spent, bought.rated)
            for term, limit in limits.items():
                self._at_most(bought.spent if term is PURCHASES else bought.open_sites, [limit])
        if question.cost is not None and (question.for_level or question.insists):
            self._at_most(cost, [question.cost])
        if question.for_changes:
            assert home and home.limit is not None
            self.programme, self.scale = self._model.minimising(self._changes, home.limit, 1)
            return
        if not question.for_level:
            assert question.cost is not None
            self.programme, self.scale = self._model.minimising(cost, question.cost, question.step)
            return
        self.programme, scale = self._model.minimising(
            level, question.level / worth, question.step / worth
        )
        self.scale = scale._replace(unit=scale.unit * worth)

    def solution(self, values: Array) -> Solution | None:
        """The routing that these values describe, with its exact worth."""
        goal, routes = self._goal, self._choices.routes(values)
        if routes is None:
            return None
        load = goal.load(*routes)
        is_barred = goal.stretches and load[goal.window(1).high == 0].any()
        return None if is_barred else goal.solution(*routes, load)

    def _routes(
        self, question: Question, pairs: Array, window: Window, home: Home | None
    ) -> ArcChoices | Shares:
        goal, problem = self._goal, self._goal.problem
        if not self._is_whole:
            shares = Shares(self._model, problem, pairs, window, goal.optional)
            if question.restricted:
                shares.keep_whole()
            return shares
        piece, arc = np.divmod(pairs, len(problem.tail))
        high = problem.loads.by_state(window.high)
        fitting = pairs[
            (problem.loads.least_sizes[:, piece] <= high[:, problem.row[arc]]).all(axis=0)
        ]
        arcs = ArcChoices(self._model, problem, fitting, goal.optional)
        if window.low.any():
            arcs.forbid_cycles()
        if question.restricted and home and home.limit is not None:
            self._changes = arcs.limit_changes(home)
        return arcs

    def _at_most(self, terms: Terms, limits: object) -> None:
        self._model.at_most(terms, limits, exactly=self._is_whole)

    def _level(self, question: Question) -> tuple[Terms, Fraction]:
        """Hold the level where the window does not. Returns it as terms, and their unit."""
        sums = {"unserved": self._value_left_out, "total-overload": self._sum_of_overloads}
        if self._goal.criterion not in sums:
            return self._worst_row(question)
        level = sums[self._goal.criterion](int(question.level))
        self._at_most(level, [question.level])
        return level, Fraction(1)

    def _value_left_out(self, most: int) -> Terms:
        problem, count = self._goal.problem, self._goal.problem.max_paths
        return Terms.of(
            0, self._choices.left_out, problem.values.ints[::count].astype(object) * count
        )

    def _sum_of_overloads(self, most: int) -> Terms:
        loads, unit = self._loads, amount_unit(self._goal)
        capacity = self._goal.reference.high
        tight = np.flatnonzero(self._model.reach(loads, len(capacity)) > capacity)
        if self._is_whole:
            over = self._model.numbers(len(tight), most // unit).times(unit)
        else:
            shares = self._model.columns(len(tight), False, high=most > 0)
            over = Terms.of(np.arange(len(tight)), shares, int(_doubled_to(most, unit)))
        self._at_most(loads.plus(over._replace(rows=tight[over.rows]).times(-1)), capacity)
        return _in_one_row(over)

    def _worst_row(self, question: Question) -> tuple[Terms, Fraction]:
        """The level is `top` times a column from 0 to 1, or just `top` if it is not asked for."""
        goal, model, loads = self._goal, self._model, self._loads
        low, high = (side.astype(object) for side in goal.reference)
        is_ratio = goal.stretches
        top = Fraction(question.level)
        if question.for_level:
            top = _doubled_to(top, 1 if is_ratio else amount_unit(goal))
        share = model.columns(1, False)
        if question.for_level or (is_ratio and not self._is_whole):
            scaled, scale = loads.times(top.denominator), top.denominator
            slack = Terms.of(self._rows, share, -top.numerator)
            if is_ratio:
                limited = goal.problem.limited
                terms = scaled.plus(slack.times(high))
                model.at_most(terms.where(limited[terms.rows]), 0 * high, exactly=False)
            else:
                model.at_most(scaled.plus(slack), high * scale, exactly=False)
                model.at_most(scaled.times(-1).plus(slack), -low * scale, exactly=False)
        return Terms.of(0, share, 1), top or Fraction(1)


def _in_one_row(terms: Terms) -> Terms:
    """A column may have a term in many rows, and then has their sum."""
    columns, where = np.unique(terms.columns, return_inverse=True)
    return Terms.of(
        0, columns, terms._replace(rows=where).by_row(len(columns), np.add, terms.values)
    )


def _doubled_to(value: Number, unit: int) -> Fraction:
    """The least `unit`·2^k from `value` up, so that a row with it has few digits."""
    ratio = Fraction(value, unit) if value else Fraction(1)
    power = Fraction(2) ** (ratio.numerator.bit_length() - ratio.denominator.bit_length() - 1)
    while power < ratio:
        power *= 2
    return Fraction(math.ceil(power * unit)) if unit > 1 else power
