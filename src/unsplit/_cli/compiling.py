"""`unsplit compile`."""

import unsplit
from unsplit._cli.display import Display
from unsplit._cli.streams import say


def compile_kernels() -> None:
    """Compile the kernels now, so that no solve has to: for a Dockerfile or a CI job."""
    from unsplit._cli.rehearsal import rehearse
    from unsplit._runtime import cache

    folder = cache.writable(cache.folders())
    if folder is None:
        cause = f"{cache.folders()[0]}: cannot be written; set NUMBA_CACHE_DIR to a folder that can"
        raise unsplit.InputError(cause)
    with Display("compiling"):
        rehearse()
    say(f"The kernels are compiled, in {folder}")
