"""What planners use today: the arc model in HiGHS, CP-SAT or SCIP, and three plain heuristics.

Each takes a `Case` and a time limit, and gives an `Attempt`.
"""

import heapq
import time
from typing import NamedTuple

import numba
import numpy as np
from scipy import sparse

_STEPS = 10_000


class Case(NamedTuple):
    """A network as integer arrays. Arcs share the capacity of their `row`, as on an edge."""

    objective: str
    node_count: int
    tail: np.ndarray
    head: np.ndarray
    cost: np.ndarray
    row: np.ndarray
    capacity: np.ndarray
    origins: np.ndarray
    terminals: np.ndarray
    demands: np.ndarray
    values: np.ndarray
    usage: np.ndarray = np.zeros((2, 0), int)
    """Each arc's delay and hops, if any demand has a limit on them."""
    most: np.ndarray = np.zeros((2, 0), int)
    """Each demand's limits, or −1."""
    sizes: np.ndarray = np.zeros((0, 0), int)
    """By measure and demand, for the arc model. `capacity` then has each measure's rows in turn."""


class Attempt(NamedTuple):
    load: np.ndarray | None
    """By row."""
    gap: float | None
    """To the solver's own bound."""
    seconds: float
    """Not counting imports, compiling or building the model."""
    served: np.ndarray | None = None
    bound: float | None = None
    """The solver's own, on what the objective puts first."""
    taken: np.ndarray | None = None
    """By demand and arc."""


class ArcModel:
    """An integer programme with a binary for each demand and arc, and the objective's columns.

    It leaves out the cost wherever that comes second. The congestion counts in steps of one over
    the largest capacity, which is exact where all capacities are equal. Where they have no large
    common divisor, the steps are coarser, since the solvers refuse huge coefficients.
    """

    def __init__(self, case):
        count, arcs, rows = len(case.demands), np.arange(len(case.tail)), len(case.capacity)
        ends = (np.append(case.tail, case.head), np.tile(arcs, 2))
        incidence = _matrix(np.repeat([1, -1], len(arcs)), ends, (case.node_count, len(arcs)))
        paths = sparse.kron(sparse.eye_array(count, dtype=int), incidence, "csr")
        own = np.tile(np.arange(count), 2)
        ends = (own * case.node_count + np.append(case.origins, case.terminals), own)
        sends = _matrix(np.repeat([1, -1], count), ends, (paths.shape[0], count))
        sizes = case.sizes if case.sizes.size else case.demands[None, :]
        by_row = _matrix(np.ones(len(arcs), int), (case.row, arcs), (rows // len(sizes), len(arcs)))
        self.loads = loads = sparse.kron(sizes, by_row, "csr")
        balance, limit, total = sends.sum(axis=1), case.capacity, sizes.sum(axis=1).max()
        self.steps = 1
        match case.objective:
            case "fit":
                blocks, weights, most = [[paths], [loads]], [], 0
            case "total-overload":
                blocks = [[paths, None], [loads, -sparse.eye_array(rows, dtype=int)]]
                weights, most = [1] * rows, total
            case "congestion":
                is_round = limit.max() // np.gcd.reduce(limit) <= _STEPS
                self.steps = limit.max() if is_round else _STEPS
                unit = np.gcd.reduce(np.append(limit, self.steps))
                room = sparse.csr_array(limit[:, None] // unit)
                weights, most = [1], total * self.steps // limit[limit > 0].min() + 1
                blocks, limit = [[paths, None], [self.steps // unit * loads, -room]], 0 * limit
            case "serve":
                blocks, balance = [[paths, -sends], [loads, None]], 0 * balance
                weights, most = -case.values, 1
        self.case, self.binaries = case, paths.shape[1]
        self.matrix = sparse.block_array(blocks, format="csr")
        self.most = np.append(np.ones(self.binaries, int), np.full(len(weights), most))
        self.low = np.append(balance, self.matrix[-rows:].minimum(0) @ self.most)
        self.high = np.append(balance, limit)
        for usage, most in zip(case.usage, case.most, strict=True) if case.most.size else ():
            used = sparse.kron(sparse.eye_array(count, dtype=int), usage[None, :], "csr")[most >= 0]
            used.resize((used.shape[0], len(self.most)))
            self.matrix = sparse.vstack([self.matrix, used], "csr")
            self.low = np.append(self.low, 0 * most[most >= 0])
            self.high = np.append(self.high, most[most >= 0])
        cost = np.kron(case.demands, case.cost) * (case.objective == "fit")
        self.weights = np.append(cost, weights).astype(int)

    def attempt(self, solution, bound, seconds):
        proved = bound / self.steps if np.isfinite(bound) else None
        if solution is None:
            return Attempt(None, None, seconds, bound=proved)
        solution = np.rint(solution).astype(int)
        value, serving = self.weights @ solution, self.case.objective == "serve"
        bound = max(bound, self.weights.clip(max=0).sum())
        gap = max(value - bound, 0) / (max(value, -bound) or 1)
        served = solution[self.binaries :] > 0 if serving else None
        on_arcs = solution[: self.binaries]
        taken = on_arcs.reshape(len(self.case.demands), -1) > 0
        return Attempt(self.loads @ on_arcs, gap, seconds, served, proved, taken)


def _matrix(values, places, shape):
    return sparse.csr_array((values, places), shape)


def highs(case, limit, model_of=ArcModel):
    import highspy

    model, solver = model_of(case), highspy.Highs()
    matrix, count = model.matrix, len(model.most)
    for name, value in {"output_flag": False, "time_limit": limit, "mip_rel_gap": 0.0}.items():
        solver.setOptionValue(name, value)
    columns = np.arange(count, dtype=np.int32)
    solver.addVars(count, np.zeros(count), model.most.astype(float))
    solver.changeColsCost(count, columns, model.weights.astype(float))
    solver.changeColsIntegrality(count, columns, np.ones(count, np.uint8))
    entries = matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
    solver.addRows(len(model.low), model.low, model.high, *entries)
    begun = time.perf_counter()
    solver.run()
    seconds, found = time.perf_counter() - begun, solver.getSolution()
    solution = found.col_value if found.value_valid else None
    return model.attempt(solution, solver.getInfo().mip_dual_bound, seconds)


def cp_sat(case, limit, model_of=ArcModel):
    from ortools.sat.python import cp_model

    model, program = model_of(case), cp_model.CpModel()
    matrix, weighted_sum = model.matrix, cp_model.LinearExpr.weighted_sum
    columns = np.array([program.new_int_var(0, most, "") for most in model.most.tolist()])
    for row, limits in enumerate(zip(model.low.tolist(), model.high.tolist(), strict=True)):
        terms = slice(matrix.indptr[row], matrix.indptr[row + 1])
        total = weighted_sum(columns[matrix.indices[terms]].tolist(), matrix.data[terms].tolist())
        program.add_linear_constraint(total, *limits)
    if model.weights.any():
        program.minimize(weighted_sum(columns.tolist(), model.weights.tolist()))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = limit, 2
    found = solver.solve(program) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    solution = list(solver.response_proto.solution) if found else None
    return model.attempt(solution, solver.best_objective_bound, solver.wall_time)


def scip(case, limit, model_of=ArcModel):
    import pyscipopt

    model, solver = model_of(case), pyscipopt.Model()
    solver.hideOutput()
    solver.setParam("limits/time", limit)
    bounded = zip(model.most.tolist(), model.weights.tolist(), strict=True)
    columns = [solver.addVar(vtype="I", ub=most, obj=weight) for most, weight in bounded]
    matrix = model.matrix
    for row, (low, high) in enumerate(zip(model.low.tolist(), model.high.tolist(), strict=True)):
        terms = slice(matrix.indptr[row], matrix.indptr[row + 1])
        terms = zip(matrix.data[terms].tolist(), matrix.indices[terms].tolist(), strict=True)
        total = pyscipopt.quicksum(factor * columns[column] for factor, column in terms)
        solver.addCons(pyscipopt.ExprCons(total, low, high))
    begun = time.perf_counter()
    solver.optimize()
    seconds = time.perf_counter() - begun
    solution = [solver.getVal(column) for column in columns] if solver.getNSols() else None
    return model.attempt(solution, solver.getDualbound(), seconds)


def longest_first(case, limit):
    """For parallel arcs: each demand, largest first, takes the one with most room."""
    begun, rooms = time.perf_counter(), sorted((-c, arc) for arc, c in enumerate(case.capacity))
    load = np.zeros_like(case.capacity)
    for demand in sorted(case.demands.tolist(), reverse=True):
        lack, arc = rooms[0]
        heapq.heapreplace(rooms, (lack + demand, arc))
        load[arc] += demand
    return Attempt(load, None, time.perf_counter() - begun)


def greedy(case, limit):
    """Serve each demand, the most valuable first, on its cheapest path with room, if any."""
    case = case._replace(cost=case.cost + (not case.cost.any()))
    graph, load, history = _ready(case)
    begun, served = time.perf_counter(), np.zeros(len(case.demands), bool)
    for demand in np.argsort(-case.values, kind="stable").tolist():
        path = _best_path(case, graph, demand, load, history, 1e15)
        if (load[path] + case.demands[demand] <= case.capacity[path]).all():
            load[path] += case.demands[demand]
            served[demand] = True
    return Attempt(load, None, time.perf_counter() - begun, served)


def _ready(case):
    """The arcs by tail, no load and no history. It also compiles the search."""
    out = np.argsort(case.tail, kind="stable")
    graph = (np.searchsorted(case.tail[out], np.arange(case.node_count + 1)), out)
    load, history = np.zeros_like(case.capacity), np.zeros(len(case.capacity))
    _best_path(case, graph, 0, load, history, 0.0)
    return graph, load, history


def rerouting(case, limit):
    """Shortest paths; reroute across overloads under rising penalties; then cheapen each."""
    graph, load, history = _ready(case)
    row_cost = np.zeros_like(load)
    row_cost[case.row] = case.cost
    begun, paths = time.perf_counter(), {}

    def reroute(terminals, pressure, wanted=lambda path: True):
        for terminal in terminals:
            if terminal in paths:
                if time.perf_counter() - begun > limit or not wanted(paths[terminal]):
                    continue
                load[paths[terminal]] -= case.demands[terminal]
            paths[terminal] = _best_path(case, graph, terminal, load, history, pressure)
            load[paths[terminal]] += case.demands[terminal]

    rng, pressure = np.random.default_rng(0), 0.5 * case.cost.mean()
    reroute(range(len(case.demands)), 0.0)
    best = load.copy()
    while (load > case.capacity).any() and time.perf_counter() - begun < limit:
        history += load > case.capacity
        order = rng.permutation(len(paths)).tolist()
        reroute(order, pressure, lambda path: (load[path] > case.capacity[path]).any())
        pressure = min(1.3 * pressure, 1e9 * case.cost.mean())
        if (load - case.capacity).max() < (best - case.capacity).max():
            best = load.copy()
    while (load <= case.capacity).all():
        best = load.copy()
        reroute(np.argsort(-case.demands).tolist(), 1e15)
        if row_cost @ load >= row_cost @ best:
            break
    return Attempt(best, None, time.perf_counter() - begun)


@numba.njit(cache=True)
def _best_path(case, graph, terminal, load, history, pressure):
    """The rows of the cheapest path, where overload costs `pressure` and more with `history`."""
    start, out = graph
    source, end, demand = case.origins[terminal], case.terminals[terminal], case.demands[terminal]
    distance, parent = np.full(case.node_count, np.inf), np.full(case.node_count, -1)
    distance[source] = 0.0
    heap = [(0.0, source)]
    while heap[0][1] != end:
        reach, node = heapq.heappop(heap)
        for arc in out[start[node] : start[node + 1]] if reach == distance[node] else out[:0]:
            row = case.row[arc]
            over = min(max(load[row] + demand - case.capacity[row], 0), demand) / demand
            further = reach + case.cost[arc] + pressure * (1 + history[row]) * over
            if further < distance[case.head[arc]]:
                distance[case.head[arc]], parent[case.head[arc]] = further, arc
                heapq.heappush(heap, (further, case.head[arc]))
    path = []
    while end != source:
        path.append(case.row[parent[end]])
        end = case.tail[parent[end]]
    return np.array(path, np.int64)
