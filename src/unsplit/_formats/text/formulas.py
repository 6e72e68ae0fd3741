"""Users' text, kept from becoming a formula in a spreadsheet."""

from __future__ import annotations

import re

FORMULA = re.compile(r"\s*[=+@-]|[\t\r]")
# A spreadsheet may split on another delimiter than the file's, and then heeds no quotes.
_CELL_THAT_RUNS = re.compile(r"""(?:\A|(?<=[,;|\t\r\n]))(?=[\s"]{0,200}[=+@-])|\A(?=[\t\r])""")


def spreadsheet_text(text: str) -> str:
    """The text for a CSV cell, with `'` wherever a formula could start.

    >>> print(spreadsheet_text("=A1"), spreadsheet_text("a;=1+1"), spreadsheet_text("a-b"))
    '=A1 a;'=1+1 a-b
    """
    return _CELL_THAT_RUNS.sub("'", text)
