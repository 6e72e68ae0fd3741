"""The rules between demands, in words."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from unsplit._model.network import Network, NetworkArrays, arrays_of, counted


def rules_words(network: Network) -> str:
    """Nothing if there is no such rule."""
    data, parts = arrays_of(network), []
    if data.in_tree:
        parts.append("in-tree (one next arc from each node for each destination)")
    if data.symmetric:
        parts.append("symmetric (the same links both ways)")
    if data.together is not None:
        together = _groups([word] if word else [] for word in data.together)
        parts.append(f"together ({_count_words(together)})")
    if data.apart is not None:
        parts.append(f"apart ({_count_words(groups_apart(data))})")
    return "; ".join(parts)


def groups_apart(data: NetworkArrays) -> dict[str, list[int]]:
    """By word: the demands that it keeps apart."""
    return _groups(map(data.apart.at, range(len(data.terminals)))) if data.apart else {}


def _groups(words_by_demand: Iterable[Iterable[str]]) -> dict[str, list[int]]:
    """A word that only one demand has binds nothing."""
    holders = defaultdict(list)
    for demand, words in enumerate(words_by_demand):
        for word in words:
            holders[word].append(demand)
    return {word: demands for word, demands in sorted(holders.items()) if len(demands) > 1}


def _count_words(groups: dict[str, list[int]]) -> str:
    if not groups:
        return "no two demands share a word"
    bound = set().union(*groups.values())
    return f"{counted(len(bound), 'demand')} in {counted(len(groups), 'group')}"
