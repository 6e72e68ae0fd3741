"""Two kernels that share a callee. Only one may count from an array's end."""

from unsplit._runtime.jit import kernel, no_negative_indices


def _at(values, index):
    return values[index]


@kernel
def promised(values, index):
    no_negative_indices()
    return _at(values, index)


@kernel
def usual(values, index):
    return _at(values, index)
