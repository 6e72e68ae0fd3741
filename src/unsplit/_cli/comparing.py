"""`unsplit compare`."""

from pathlib import Path
from typing import Annotated

import typer

import unsplit
from unsplit._cli.checking import other_options
from unsplit._cli.display import Display
from unsplit._cli.outputs import check_outputs
from unsplit._cli.reading import Input, ReadingOptions, with_reading_options
from unsplit._cli.streams import say_rows

_PLAN = "a routing as JSON, a table of routes or an SNDlib solution."


@with_reading_options
def compare(
    path: Input,
    a: Annotated[Path, typer.Argument(metavar="A", help=f"The first plan: {_PLAN}")],
    b: Annotated[Path, typer.Argument(metavar="B", help=f"The second plan: {_PLAN}")],
    reading: ReadingOptions,
    output: Annotated[
        list[Path] | None,
        typer.Option(
            "-o",
            "--output",
            metavar="FILE",
            help="Write the tables (.csv, .xlsx) or a page with a map (.html). May be repeated.",
        ),
    ] = None,
) -> None:
    """Check two plans on this input, and show the figures, routes and purchases that differ.

    Exits with 0 even if a plan does not hold, or is marked "not checked". Use `check` as a test.
    """
    from unsplit._compare.comparison import checked_suffix
    from unsplit._formats import input_files

    outputs = output or []
    check_outputs(
        outputs, [*input_files(path, reading.demands, reading.model), a, b, *reading.plans]
    )
    for file in outputs:
        checked_suffix(file)
    with Display("reading") as display:
        network = reading.read(path)
        display.text = "checking"
        comparison = unsplit.compare(network, a, b)
        display.text = "writing"
        for file in outputs:
            comparison.write(file, f"{path.resolve().stem}: {a.name} (A) and {b.name} (B)")
    for label, text in comparison._rows():
        say_rows({label: text})
    for name, plan, findings in zip("AB", (a, b), comparison.findings, strict=True):
        if findings and (made := other_options(plan, reading)):
            say_rows({"Options": f"for {name}, {made}"})
