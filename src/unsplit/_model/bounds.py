"""What is proved about every routing."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from unsplit._model.numbers import Number


@dataclass(frozen=True)
class Bounds:
    level: Number = 0
    costs: dict[Number, int] = field(default_factory=dict)
    """No routing at or below the key's level costs less."""
    cannot_fit: bool = False
    notes: tuple[str, ...] = ()

    def cost_at(self, level: Number) -> int:
        return max((cost for key, cost in self.costs.items() if key >= level), default=0)

    def with_cost(self, level: Number, cost: int) -> Bounds:
        return replace(self, costs={**self.costs, level: max(cost, self.cost_at(level))})

    def with_note(self, note: str) -> Bounds:
        return replace(self, notes=(*self.notes, note))
