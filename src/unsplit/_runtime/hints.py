"""What a kernel may tell the compiler. Interpreted, or under plain `njit`, they do nothing."""

from typing import Any, TypeVar

T = TypeVar("T")


def by_reference(value: T) -> T:
    """In a kernel: a large named tuple, in a form that is quick to compile.

    Read it by field: neither it nor a member of over five fields can be unpacked.
    """
    return value


def prefetch(array: Any, row: int) -> None:
    """In a kernel: start fetching a row of a contiguous array that will soon be needed."""


def no_negative_indices() -> None:
    """First in a kernel: neither it nor its callees count from an array's end.

    That saves a step in each access. `NUMBA_BOUNDSCHECK=1` makes one that does an error.
    """
