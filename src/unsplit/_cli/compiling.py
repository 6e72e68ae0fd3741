"""`unsplit compile`."""

import unsplit
from unsplit._cli.display import Display
from unsplit._cli.streams import say


def compile_kernels() -> None:
    """Compile the kernels now, so that no solve has to: for a Dockerfile or a CI job."""
    from unsplit._cli.rehearsal import rehearse
    from unsplit._runtime import cache

    places = cache.folders()
    folder = cache.writable(places)
    if folder is None:
        cause = f"{places[0]}: cannot be written" if places else "no cache folder can be trusted"
        raise unsplit.InputError(f"{cause}; set NUMBA_CACHE_DIR to a folder of your own")
    with Display("compiling"):
        rehearse()
    say(f"The kernels are compiled, in {folder}")
