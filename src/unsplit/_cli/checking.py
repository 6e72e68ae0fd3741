"""`unsplit check` and `unsplit report`."""

from pathlib import Path
from typing import Annotated

import typer

import unsplit
from unsplit._cli.display import Display
from unsplit._cli.outputs import check_outputs
from unsplit._cli.reading import Input, ReadingOptions, with_reading_options
from unsplit._cli.streams import one_line, say, say_rows
from unsplit._model.network import arrays_of, counted
from unsplit._model.numbers import Column, short_text

RoutingFile = Annotated[
    Path, typer.Argument(metavar="ROUTING", help="The routing, as JSON.", show_default=False)
]


@with_reading_options
def check(path: Input, routing_file: RoutingFile, reading: ReadingOptions) -> None:
    """Check a routing against its network, exactly. Exits with 1 if any claim is false."""
    with Display("reading") as display:
        network = reading.read(path)
        routing = unsplit.read_routing(routing_file, network)
        display.text = "checking"
        flow = _rounded_flow(routing)
        found = unsplit.verify(network, routing, flow)
    faults = {"overloaded": found.max_overload, "short of a lower bound": found.max_shortfall}
    misfit = " and ".join(f"{name} by {short_text(size)}" for name, size in faults.items() if size)
    each = "one path" if routing.max_paths == 1 else f"up to {routing.max_paths} paths"
    rows = {
        "Check": f"passed: {counted(len(network.terminals), 'demand')} routed, on {each} each",
        "Fits": "yes" if found.fits else f"no: {misfit}",
        "Cost": short_text(found.cost),
        "Guarantee": str(routing.guarantee),
        "Flow": "the one in the routing file" if flow is None else "the input's",
    }
    say_rows(rows)


@with_reading_options
def report(
    path: Input,
    routing_file: RoutingFile,
    reading: ReadingOptions,
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="FILE", help="The page to write.")
    ] = Path("report.html"),
    title: Annotated[
        str | None, typer.Option(metavar="TEXT", help="The heading; by default INPUT's name.")
    ] = None,
) -> None:
    """Check a routing, and write it as one HTML page with a map, which works offline."""
    from unsplit._formats import input_files

    check_outputs([output], [*input_files(path, reading.demands), routing_file])
    with Display("reading") as display:
        network = reading.read(path)
        routing = unsplit.read_routing(routing_file, network)
        display.text = "writing"
        if (flow := _rounded_flow(routing)) is not None:
            unsplit.verify(network, routing, flow)
        unsplit.write_report(network, routing, output, title=title or path.resolve().stem)
    say(one_line(f"Wrote {output}"))


def _rounded_flow(routing: unsplit.Routing) -> Column | None:
    """The input's flow, if the routing claims to be a rounding; `solve` ignores that flow."""
    return arrays_of(routing.network).flow if routing.objective is None else None
