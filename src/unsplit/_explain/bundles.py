"""The rules between demands, in words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from unsplit._model.network import Network, arrays_of, counted


def rules_words(network: Network) -> str:
    """Nothing if there is no such rule."""
    data, parts = arrays_of(network), []
    if data.in_tree:
        parts.append("in-tree (one next arc from each node for each destination)")
    if data.symmetric:
        parts.append("symmetric (the same links both ways)")
    if data.together is not None:
        parts.append(f"together ({_groups([word] * bool(word) for word in data.together)})")
    if data.apart is not None:
        parts.append(f"apart ({_groups(map(data.apart.at, range(len(data.terminals))))})")
    return "; ".join(parts)


def _groups(words_by_demand: Iterable[Iterable[str]]) -> str:
    """A word that only one demand has binds nothing."""
    each = list(map(set, words_by_demand))
    counts = Counter(word for words in each for word in words)
    shared = {word for word, count in counts.items() if count > 1}
    if not shared:
        return "no two demands share a word"
    bound = sum(not shared.isdisjoint(words) for words in each)
    return f"{counted(bound, 'demand')} in {counted(len(shared), 'group')}"
