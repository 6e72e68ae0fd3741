"""Every column of a network, declared once for `Network`, its readers, writers and digests."""

from __future__ import annotations

from functools import partial
from typing import Literal, NamedTuple

Table = Literal["arcs", "demands", "nodes", "modules"]
Kind = Literal[
    "node", "label", "id", "number", "limit", "override", "coordinate", "flag", "words", "path",
    "protection", "charge", "choice",
]  # fmt: skip
Unit = Literal["load", "money per load", "money", "delay", "count", "position"]

PROTECTIONS = ("none", "link", "node")
"""What the codes in the column `protect` stand for."""


class Column(NamedTuple):
    """A column of one of the four tables.

    Attributes:
        name: As it is written in a file.
        argument: The argument of `Network` that takes it.
        kind: What a cell holds. A `limit` is a number that may be infinite, and an `override` is
            one whose blank leaves another in force. A `charge` is a number whose blank is not 0,
            and a `choice` is yes, no or blank. An `id` is text, and a `label` keeps its type.
        also: Its other names, with no case or punctuation, in ranks parted by `|`. Of several
            names in one table, the one of the lowest rank is taken.
        blank: What a blank cell means; None where it is an error.
        unit: Columns with the same kind of unit must be in the same unit.
        since: The first version of `unsplit-network` that has it.
        needed_by: Where it changes no problem by itself, what makes it do so: another column's
            `argument`, the objective `design`, or `nothing`.
    """

    table: Table
    name: str
    argument: str
    kind: Kind
    meaning: str
    also: str = ""
    blank: str | None = None
    unit: Unit | None = None
    since: int = 1
    needed_by: str | None = None

    @property
    def spellings(self) -> dict[str, int]:
        """The rank of each name, with no case or punctuation. Its own has rank 0."""
        ranks = [self.name.replace("_", ""), *self.also.split("|")]
        return {name: rank for rank, names in enumerate(ranks) for name in names.split()}

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "limit", "override", "charge", "coordinate")

    @property
    def may_be_infinite(self) -> bool:
        return self.kind in ("limit", "override")


_arcs, _demands = partial(Column, "arcs"), partial(Column, "demands")
_nodes, _modules = partial(Column, "nodes"), partial(Column, "modules", since=3, needed_by="design")

# fmt: off
COLUMNS = (
    _arcs("id", "arc_ids", "id", "the arc's own name",
          "linkid arcid edgeid laneid legid | link arc edge lane leg fid gid objectid",
          blank="none", since=3, needed_by="nothing"),
    _arcs("tail", "tail", "node", "where the arc starts",
          "from source u src start origin fromnode fromnodeid initnode"
          " | fromid sourceid sourcenode startnode startnodeid tailnode anode fnode node1"
          " | originid originnode srcid srcnode startid"),
    _arcs("head", "head", "node", "where the arc ends",
          "to target v dst dest end destination tonode tonodeid termnode"
          " | toid targetid targetnode endnode endnodeid headnode bnode tnode node2"
          " | destinationid destinationnode destid dstid dstnode endid"),
    _arcs("key", "keys", "label", "the arc's key in a multigraph",
          blank="none", needed_by="nothing"),
    _arcs("capacity", "capacity", "limit", "the most load",
          "cap upper upperbound | capacityperlane lanecapacity", blank="unlimited", unit="load"),
    _arcs("lower", "lower", "number", "the least load",
          "low lowerbound", blank="0", unit="load"),
    _arcs("cost", "cost", "number", "the cost of a unit of load",
          "weight unitcost", blank="0", unit="money per load"),
    _arcs("flow", "flow", "number", "a fractional flow to round",
          blank="0", unit="load"),
    _arcs("closed", "closed", "flag", "whether no route may use the arc",
          blank="no"),
    _arcs("delay", "delay", "number", "latency, transit time or length",
          "latency transittime | traveltime transit leadtime duration time",
          blank="0", unit="delay", since=3, needed_by="max_delay"),
    _arcs("tags", "tags", "words", "words by which demands may avoid the arc",
          "tag", blank="none", since=3, needed_by="avoid"),
    _arcs("risks", "risks", "words", "what the arc fails together with",
          "risk srlg srlgs riskgroup riskgroups", blank="none", since=3, needed_by="protect"),
    _arcs("fixed_cost", "fixed_cost", "number", "paid once if the arc carries anything",
          "fixedcharge setupcost openingcost",
          blank="0", unit="money", since=3, needed_by="design"),
    _arcs("module_capacity", "module_capacity", "number", "what one module adds",
          "modulesize truckcapacity vehiclecapacity",
          blank="no module", unit="load", since=3, needed_by="design"),
    _arcs("module_cost", "module_cost", "number", "the cost of one module",
          "truckcost vehiclecost costpertruck costpermodule",
          blank="no module", unit="money", since=3, needed_by="design"),
    _arcs("one_module", "one_module", "flag", "whether at most one module may be bought in all",
          blank="no", since=4, needed_by="design"),
    _arcs("sunk", "sunk", "flag", "whether the fixed cost is paid even if the arc is empty",
          blank="no", since=4, needed_by="design"),
    _arcs("duplex_link", "duplex_link", "id", "shared by two opposite arcs that buy as one",
          blank="none", since=4, needed_by="design"),

    _demands("id", "demand_ids", "id", "the demand's own name",
             "demandid shipmentid orderid commodityid circuitid tunnelid flowid"
             " | shipment order orderno ordernumber tunnel circuit lsp",
             blank="none", since=3, needed_by="nothing"),
    _demands("origin", "origins", "node", "where the demand starts",
             "from source src orig fromnode fromnodeid fromid originid originnode sourceid"
             " onodeid ozoneid ozone fromzone originzone o tail u", since=2),
    _demands("node", "terminals", "node", "where the demand goes",
             "nodeid terminal customer destination"
             " | to target dest dst sink tonode tonodeid toid destinationid destinationnode"
             " targetid dnodeid dzoneid dzone tozone destinationzone d head v osmid location"),
    _demands("demand", "demands", "number", "the demand's size",
             "amount quantity qty | volume trips traffic size load flow demandvalue"
             " | weight bw bandwidth",
             unit="load"),
    _demands("value", "values", "number", "what serving the demand is worth",
             unit="money", since=2),
    _demands("max_delay", "max_delay", "limit", "the most delay on its path",
             "maxlatency maxtransittime delaylimit latencylimit"
             " | maxtraveltime maxleadtime maxtransit maxtime transittime latency",
             blank="none", unit="delay", since=3),
    _demands("max_hops", "max_hops", "limit", "the most arcs on its path",
             "hoplimit maxhop maxlegs maxhopcount maxpathlength",
             blank="none", unit="count", since=3),
    _demands("avoid", "avoid", "words", "tags that its path may not touch",
             "avoidtags excludetags", blank="none", since=3),
    _demands("pinned", "pinned", "path", "its path, which never moves",
             "pinnedpath pinnedroute fixedpath fixedroute", blank="none", since=3),
    _demands("protect", "protect", "protection", "what its backup shares none of: link or node",
             "protection", blank="none", since=3),
    _demands("max_backup_delay", "max_backup_delay", "override", "the most delay on its backup",
             "backupmaxdelay maxbackuplatency backupmaxlatency backupdelaylimit",
             blank="the route's", unit="delay", since=4, needed_by="protect"),
    _demands("together", "together", "id", "a word of the demands that use the same links",
             "samepath sameroute", blank="none", since=4),
    _demands("apart", "apart", "words", "words of the demands that share no link or risk",
             "diversitygroup diversitygroups", blank="none", since=4),
    _demands("penalty", "penalty", "charge", "the price at which it may be left out",
             "penaltycost outsourcingcost outsourcecost carriercost",
             blank="it must be served", unit="money", since=4, needed_by="design"),

    _nodes("id", "nodes", "node", "the node",
           "node nodeid | osmid | name label", needed_by="nothing"),
    _nodes("closed", "closed_nodes", "flag", "whether no route may pass the node",
           blank="no", since=2),
    _nodes("x", "positions", "coordinate", "where the node is drawn",
           "lon lng longitude xcoord | long", blank="unknown", unit="position"),
    _nodes("y", "positions", "coordinate", "where the node is drawn",
           "lat latitude ycoord", blank="unknown", unit="position"),
    _nodes("transit_capacity", "transit_capacity", "limit", "the most that may pass through",
           "hubcapacity throughcapacity transfercapacity transshipmentcapacity",
           blank="unlimited", unit="load", since=3),
    _nodes("fixed_cost", "site_cost", "charge", "paid once if the site is open",
           "fixedcharge setupcost openingcost sitecost",
           blank="no site", unit="money", since=4, needed_by="design"),
    _nodes("open", "open", "choice", "whether the site must be open, or must be shut",
           blank="the solver chooses", since=4, needed_by="design"),
    _nodes("handling_cost", "handling_cost", "charge", "the cost of a unit that passes or is sent",
           "unithandlingcost", blank="0", unit="money per load", since=4),

    _modules("arc", "modules", "id", "the arc's id, or its position if the arcs have none",
             "arcid link linkid edge edgeid lane laneid", blank="every arc"),
    _modules("capacity", "modules", "number", "what one module adds",
             "modulecapacity size cap | truckcapacity", unit="load"),
    _modules("cost", "modules", "number", "the cost of one module",
             "modulecost price | truckcost", unit="money"),
    _modules("most", "modules", "limit", "how many may be bought for one arc",
             "max maxcount limit", blank="unlimited", unit="count"),
)
# fmt: on


def columns_of(table: Table) -> dict[str, Column]:
    """A table's columns by name, in the order in which they are written."""
    return {column.name: column for column in COLUMNS if column.table == table}
