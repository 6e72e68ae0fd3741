"""`unsplit solve` and `unsplit round`."""

import contextlib
import signal
import threading
import time
from collections.abc import Callable, Iterator
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Literal

import typer

import unsplit
from unsplit._cli import flags
from unsplit._cli.display import Display
from unsplit._cli.outcome import Exit, leave_now
from unsplit._cli.outputs import Outputs, check_outputs
from unsplit._cli.reading import Input, ReadingOptions, with_reading_options
from unsplit._cli.streams import say, tell
from unsplit._model.arguments import check_account
from unsplit._model.network import arrays_of


class Method(StrEnum):
    AUTO = "auto"
    DIVISIBLE = "divisible"
    PLANAR = "planar"
    UPPER = "upper"
    LOWER = "lower"
    SCALING = "scaling"
    TWO_SIDED = "two-sided"


Output = Annotated[
    list[Path] | None,
    typer.Option(
        "-o",
        "--output",
        metavar="FILE",
        help="Write the routing: .json, .csv, .xlsx, .html or .sndlib. May be repeated.",
    ),
]
Loads = Annotated[
    list[Path] | None,
    typer.Option(metavar="FILE", help="Write each arc's load, capacity and use: .csv or .xlsx."),
]
Built = Annotated[
    list[Path] | None,
    typer.Option(metavar="FILE", help="Write what the objective design buys: .csv or .xlsx."),
]
LoadPlan = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="FILE", help="Under --in-tree, write each node's next arcs: .csv or .xlsx."
    ),
]
Moves = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="FILE", help="With --start, write the changes in a safe order: .csv or .xlsx."
    ),
]
Start = Annotated[
    Path | None,
    typer.Option(
        metavar="ROUTING",
        help="Start from this routing or table of routes, even of an earlier network.",
    ),
]
MaxChanges = Annotated[
    str | None,
    typer.Option(
        metavar="N|fewest",
        help="Give at most N of the start's demands another path, or as few as can be.",
    ),
]


@with_reading_options
def solve(
    path: Input,
    reading: ReadingOptions,
    output: Output = None,
    loads: Loads = None,
    built: Built = None,
    load_plan: LoadPlan = None,
    objective: flags.Objective = flags.DEFAULT_GOAL,
    time_limit: flags.TimeLimit = None,
    seed: flags.Seed = 0,
    exact: flags.Exact = False,
    no_improve: flags.NoImprove = False,
    max_paths: flags.MaxPaths = 1,
    start: Start = None,
    max_changes: MaxChanges = None,
    moves: Moves = None,
    gap: flags.Gap = None,
    threads: flags.Threads = None,
) -> None:
    """Find one path for each demand of a network."""

    def find(network: unsplit.Network, seconds: float | None, show: Display) -> unsplit.Routing:
        if load_plan and not network.in_tree:
            raise unsplit.InputError(
                "--load-plan lists one next arc for each destination: add --in-tree"
            )
        check_account(network, objective.value)  # here, so that an error names flags
        return unsplit.solve(
            network,
            objective=objective.value,
            time_limit=seconds,
            seed=seed,
            exact=exact,
            improve=not no_improve,
            max_paths=max_paths,
            callback=show,
            start=start,
            max_changes=_number_or_fewest(max_changes),
            gap=gap,
            threads=threads,
            moves=bool(moves),
        )

    if max_changes is not None and start is None:
        raise unsplit.InputError("--max-changes counts from a routing: name it with --start")
    if moves and start is None:
        raise unsplit.InputError("--moves leads from a routing: name it with --start")
    if built and objective.value != "design":
        raise unsplit.InputError("--built lists what is bought: add --objective design")
    tables = {"arcs": loads or [], "built": built or [], "load_plan": load_plan or []}
    tables["moves"] = moves or []
    outputs = Outputs(output or [], tables)
    check_outputs(outputs.table_files, [start] if start else [])
    _route(find, path, reading, time_limit, outputs)


@with_reading_options
def round_flow(
    path: Input,
    reading: ReadingOptions,
    output: Output = None,
    loads: Loads = None,
    keep_cost: Annotated[
        bool, typer.Option("--keep-cost", help="Cost no more than the flow, for a wider bound.")
    ] = False,
    method: Annotated[
        Method,
        typer.Option(
            metavar="NAME",
            help="divisible, planar, upper, lower, scaling, two-sided, "
            "or auto for the strongest that applies.",
        ),
    ] = Method.AUTO,
    exact: Annotated[
        bool, typer.Option("--exact", help="Find and prove the least deviation from the flow.")
    ] = False,
    no_improve: flags.NoImprove = False,
    time_limit: flags.TimeLimit = None,
    seed: flags.Seed = 0,
) -> None:
    """Round the fractional flow in a network's `flow` column to single paths."""

    def find(network: unsplit.Network, seconds: float | None, show: Display) -> unsplit.Routing:
        if arrays_of(network).flow is None:
            raise unsplit.InputError(
                f"{path}: its arcs have no flow to round: add a `flow` column, or use `solve`"
            )
        check_account(network, None)
        return unsplit.round_flow(
            network,
            keep_cost=keep_cost,
            method=method.value,
            exact=exact,
            improve=not no_improve,
            time_limit=seconds,
            seed=seed,
            callback=show,
        )

    _route(find, path, reading, time_limit, Outputs(output or [], {"arcs": loads or []}))


def _route(
    find: Callable[[unsplit.Network, float | None, Display], unsplit.Routing],
    path: Path,
    reading: ReadingOptions,
    time_limit: float | None,
    outputs: Outputs,
) -> None:
    from unsplit._formats import input_files
    from unsplit._formats.writers.writing import check_network_suits

    began, interrupted = time.monotonic(), False
    output = next(iter(outputs.routings), None)
    outputs.check([*input_files(path, reading.demands, reading.model), *reading.plans])
    with Display("reading") as display:
        network = reading.read(path)
        for file in outputs.routings:
            check_network_suits(network, file)
        if time_limit is not None:
            time_limit = max(0.0, time_limit - (time.monotonic() - began))
        display.text = "starting"
        try:
            routing = find(network, time_limit, display)
        except unsplit.Interrupted as stop:
            routing, interrupted = stop.routing, True
        except unsplit.InfeasibleError as error:
            if proof := _save_proof(error, output):
                error.args = (f"{error}; `unsplit check` confirms the proof in {proof}",)
            raise
        display.text = "writing"
        with _despite_one_interrupt():
            outputs.write(routing, path.resolve().stem)
    if interrupted:
        written = "" if output is None else f", and it is in {output}"
        tell(f"interrupted: this is the best routing so far{written}")
    say(routing.summary())
    if interrupted:
        leave_now(Exit.DONE)


def _save_proof(error: unsplit.InfeasibleError, output: Path | None) -> Path | None:
    """Beside the output, so that no routing is lost and no proof is mistaken for one."""
    from unsplit._formats.readers.routing_json import is_proof

    if output is None or error.certificate is None:
        return None
    if output.is_symlink() or (output.exists() and not output.is_file()):
        return None
    proof = output.with_name(f"{output.stem}.proof.json")
    with contextlib.suppress(unsplit.InputError, OSError):  # the error itself matters more
        if not proof.exists() or is_proof(proof):
            unsplit.write_proof(error, proof)
            return proof
    return None


@contextlib.contextmanager
def _despite_one_interrupt() -> Iterator[None]:
    """A Ctrl-C that just misses the search must not throw its result away."""
    usual = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(usual):
        yield
        return
    signal.signal(signal.SIGINT, lambda *_: signal.signal(signal.SIGINT, usual))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


def _number_or_fewest(text: str | None) -> int | Literal["fewest"] | None:
    if text is None:
        return None
    if text.strip().lower() == "fewest":
        return "fewest"
    with contextlib.suppress(ValueError):
        if (number := int(text)) >= 0:
            return number
    raise unsplit.InputError(f"--max-changes: {text!r:.40} is neither a number from 0 nor fewest")
