"""`unsplit check` and `unsplit report`."""

from pathlib import Path
from typing import Annotated

import typer

import unsplit
from unsplit._cli.display import Display
from unsplit._cli.outputs import check_outputs
from unsplit._cli.reading import Input, ReadingOptions, with_reading_options
from unsplit._cli.streams import one_line, say, say_rows
from unsplit._cli.verdict import verdict_rows
from unsplit._model.network import arrays_of
from unsplit._model.numbers import Rationals

RoutingFile = Annotated[
    Path, typer.Argument(metavar="ROUTING", help="The routing, as JSON.", show_default=False)
]


@with_reading_options
def check(path: Input, routing_file: RoutingFile, reading: ReadingOptions) -> None:
    """Check a routing and its bounds, exactly. Exits with 1 if any claim is false.

    ROUTING may also be the proof, which `solve` writes, that no flow exists.
    """
    from unsplit._formats.readers.routing_json import is_proof

    with Display("reading") as display:
        network = reading.read(path)
        if is_proof(routing_file):
            display.text = "checking"
            unsplit.verify_proof(network, routing_file)
            rows = {"Check": "passed", "Proved": "no fractional flow exists, so no routing can fit"}
        else:
            routing = unsplit.read_routing(routing_file, network)
            display.text = "checking"
            flow = _rounded_flow(routing)
            rows = verdict_rows(routing, unsplit.verify(network, routing, flow), flow is not None)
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


def _rounded_flow(routing: unsplit.Routing) -> Rationals | None:
    """The input's flow, if the routing claims to be a rounding; `solve` ignores that flow."""
    return arrays_of(routing.network).flow if routing.objective is None else None
