"""The account of reading: what filled each role of a network, and what was not used."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from unsplit._model.errors import InputError
from unsplit._model.option_names import option

LIMITS_OF_A_DESIGN = ("most_sites", "budget")
_FOR_DESIGN = ("fixed_cost", "module_capacity", "module_cost", "open", "penalty")
_ONLY_DESIGN, _ONLY_ROUND = "only for the objective design", "only for round"


class Role(NamedTuple):
    """`column` is the file's own name for it, or words such as `100 for all`."""

    table: str
    role: str
    column: str
    unit: str = ""
    place: str = ""


class Unused(NamedTuple):
    """A file, sheet, section, line, column, key or setting that plays no part in the problem.

    Attributes:
        matters: False if it is blank, a title or the like, or if `ignore` names it.
    """

    kind: str
    name: str
    place: str = ""
    why: str = ""
    matters: bool = True


@dataclass(frozen=True)
class Account:
    """Places are names of files and sheets, with no folders, so an account can travel.

    Attributes:
        notes: What was adjusted or assumed.
        options: The arguments of `read` that were given, as JSON can hold them.
        hollow: Sentences that say that capacities or costs are missing while numbers lie unused.
        refusals: Why the input cannot be solved: under True with `design`, under False with any
            other objective.
        cautions: The notes by which the problem may be another than was meant.
        conventions: What a result needs to be written in the file's own terms, such as SNDlib's
            routing units: by name, a number for each id.
    """

    roles: tuple[Role, ...] = ()
    unused: tuple[Unused, ...] = ()
    notes: tuple[str, ...] = ()
    options: Mapping[str, Any] = field(default_factory=dict)
    hollow: tuple[str, ...] = ()
    refusals: Mapping[bool, str] = field(default_factory=dict)
    cautions: tuple[str, ...] = ()
    conventions: Mapping[str, Mapping[str, Any]] = field(default_factory=dict, compare=False)

    @property
    def doubts(self) -> tuple[str, ...]:
        """What a reader must know before the figures."""
        return self.hollow + self.cautions

    def under(self, objective: str | None) -> Account:
        """The account of a run with this objective, which is None for rounding a flow."""
        ignored = {name.casefold() for name in self.options.get("ignore", ())}
        roles, unused = [], dict.fromkeys(self.unused)
        for own in self.roles:
            if objective != "design" and own.table == "modules":
                entry = Unused("table", "modules", own.place, _ONLY_DESIGN)
            elif objective != "design" and own.role in _FOR_DESIGN:
                entry = Unused("column", own.column, own.place, _ONLY_DESIGN)
            elif objective != "design" and own.role in LIMITS_OF_A_DESIGN:
                entry = Unused("setting", own.role, own.place, _ONLY_DESIGN)
            elif objective is not None and own[:2] == ("arcs", "flow"):
                entry = Unused("column", own.column, own.place, _ONLY_ROUND)
            else:
                roles.append(own)
                continue
            unused[entry._replace(matters=entry.name.casefold() not in ignored)] = None
        return replace(self, roles=tuple(roles), unused=tuple(unused))

    def line(self, most: int | None = 12) -> str:
        """What was not used and may matter: `via, due (demands.csv); old.csv`. "" if nothing."""
        wanted = [own for own in self.unused if own.matters]
        groups: dict[str, list[str]] = {}
        for own in wanted[:most]:
            name = own.name if own.name.isprintable() else repr(own.name)
            remark = own.why if own.why in (_ONLY_DESIGN, _ONLY_ROUND) else own.place
            groups.setdefault(remark, []).append(name)
        parts = [", ".join(names) + f" ({key})" * bool(key) for key, names in groups.items()]
        rest = len(wanted) - len(wanted[:most])
        return "; ".join(parts) + f"; and {rest:,} more" * bool(rest)

    def enforce(self) -> None:
        """If reading was strict, refuse what was not used."""
        if self.options.get("strict") and (line := self.line(None)):
            cause = f"reading is strict, and these are not used: {line}"
            raise InputError(f"{cause}; see {option('ignore')}")

    def check_objective(self, objective: str | None) -> None:
        """Refuse an objective for which the input was not read rightly."""
        if cause := self.refusals.get(objective == "design"):
            raise InputError(cause)

    def flags(self) -> str:
        """The options that shaped the problem, as on a command line: `--two-way --cost km`."""
        import shlex

        words: list[str] = []
        for name, value in self.options.items():
            flag = "--" + name.replace("_", "-")
            for one in value if isinstance(value, list) else [value] * (name != "strict"):
                words += [flag] if one is True else [flag, str(one)]
        return shlex.join(words)

    def to_json(self) -> dict[str, Any]:
        return {
            "options": dict(self.options),
            "roles": [own._asdict() for own in self.roles],
            "unused": [own._asdict() for own in self.unused],
            "notes": list(self.notes),
            "hollow": list(self.hollow),
            **({"cautions": list(self.cautions)} if self.cautions else {}),
        }

    @classmethod
    def from_json(cls, data: Any) -> Account:
        """Raises ValueError for anything that `to_json` does not give."""
        try:
            return cls(
                tuple(Role(*(str(own[key]) for key in Role._fields)) for own in data["roles"]),
                tuple(map(_unused_from_json, data["unused"])),
                tuple(map(str, data["notes"])),
                {str(name): value for name, value in data["options"].items()},
                tuple(map(str, data["hollow"])),
                cautions=tuple(map(str, data.get("cautions", ()))),
            )
        except (AttributeError, KeyError, TypeError):
            raise ValueError("is not an account of reading") from None


def _unused_from_json(data: Any) -> Unused:
    kind, name, place, why = (str(data[key]) for key in Unused._fields[:4])
    return Unused(kind, name, place, why, bool(data["matters"]))
