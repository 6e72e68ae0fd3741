"""The HTML report, and the layout and colours that the plots share with it."""

from __future__ import annotations

import dataclasses
import os

from unsplit._model.network import Network
from unsplit._model.output import replacing
from unsplit._model.routing import Routing
from unsplit._report.page import render
from unsplit._verify import verify


def write_report(
    network: Network, routing: Routing, path: str | os.PathLike[str], title: str | None = None
) -> None:
    """Verify a routing, and write it as one HTML page that works offline.

    Raises:
        VerificationError: The routing is not what it claims. Nothing is written.
        InputError: `path` cannot be written.
    """
    verify(network, routing)
    # The checker ignores `routing.network`, so the page must show the network that was checked.
    page = render(dataclasses.replace(routing, network=network), title or "Routing report")
    with replacing(path) as draft:
        # As bytes, since a changed line ending would no longer be the text that was hashed.
        draft.write_bytes(page.encode("utf-8", "backslashreplace"))
