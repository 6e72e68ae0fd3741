"""Site studies as planners lay them out."""

from fractions import Fraction
from pathlib import Path

import pytest
from formats.helpers import arcs_of, put, quietly, refusal, said, warned, workbook, zipped

import unsplit
from unsplit._formats import input_files
from unsplit._formats.writers.network_tables import write_tables

INPUTS = Path(__file__).parents[1] / "inputs"
SITES = "Site,Fixed cost,Capacity,Handling cost\nAsh,500,60,1\nElm,420,45,2\n"
CUSTOMERS = "Customer,Demand\nHull,20\nKent,15\nLooe,25\n"
MATRIX = "Site,Hull,Kent,Looe\nAsh,2,6,7.5\nElm,6,2,5\n"
TURNED = ",Ash,Elm\nHull,2,6\nKent,6,2\nLooe,7.5,5\n"
LANES = "Ash,Hull,2\nAsh,Kent,6\nAsh,Looe,7.5\nElm,Hull,6\nElm,Kent,2\nElm,Looe,5\n"
EXPECTED = (
    {"Ash": 60, "Elm": 45},
    {"Ash": 500, "Elm": 420},
    {"Ash": 1, "Elm": 2},
    [("Hull", 20), ("Kent", 15), ("Looe", 25)],
    {(*row.split(",")[:2], None, Fraction(row.split(",")[2])) for row in LANES.split()},
)


def study(path, **changes):
    tables = {"sites": SITES, "customers": CUSTOMERS, "rates": MATRIX} | changes
    for name, text in tables.items():
        if text is not None:
            put(path / f"{name}.csv", text)
    return path


def content(net):
    demands = list(zip(net.terminals, net.demands, strict=True))
    return net.source, net.site_cost, net.handling_cost, demands, set(arcs_of(net))


def rows(text):
    return [
        [float(own) if own[:1].isdigit() else own or None for own in line.split(",")]
        for line in text.splitlines()
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "cost"),
    [("site-matrix/sites.csv", 600), ("site-nodes/net", 280), ("site-workbook/study.xlsx", 1110)],
)
def test_a_study_is_solved(name, cost):
    routing = unsplit.solve(quietly(INPUTS / name), objective="design", exact=True)
    assert (routing.status, routing.cost) == ("optimal", cost)


@pytest.mark.parametrize(
    "rates",
    [
        MATRIX,
        TURNED,
        f"Freight for next year\n\n{MATRIX}",
        f"Site,Customer,Rate\n{LANES}",
        f"From,To,Cost per unit\n{LANES}",
        f"Warehouse ID,Store,Freight\n{LANES}",
        f"To,From,Unit cost\n{LANES}",
    ],
)
def test_rates_are_a_list_or_a_matrix_either_way_round(tmp_path, rates):
    assert content(quietly(study(tmp_path, rates=rates), strict=True)) == EXPECTED
    sheets = {"Sites": rows(SITES), "Customers": rows(CUSTOMERS), "Rates": rows(rates)}
    assert content(quietly(workbook(tmp_path / "study.xlsx", **sheets))) == EXPECTED


@pytest.mark.parametrize("name", ["Warehouses", "Depots", "Plants", "Facilities", "DCs"])
def test_tables_have_several_names(tmp_path, name):
    tables = {name: SITES, "Demand": CUSTOMERS, "Transport costs": MATRIX}
    book = workbook(tmp_path / "a.xlsx", **{title: rows(own) for title, own in tables.items()})
    archive = zipped(tmp_path / "a.zip", {f"{title}.csv": own for title, own in tables.items()})
    assert content(quietly(book)) == content(quietly(archive)) == EXPECTED


def test_options_name_sheets_and_columns(tmp_path):
    sheets = {
        "Sites": rows(SITES.replace("Fixed cost", "Rent")),
        "Towns": rows(CUSTOMERS.replace("Customer,Demand", "Town,Need")),
        "Quotes": rows(f"A,B,C\n{LANES}"),
    }
    options = {"demands_sheet": "Towns", "arcs_sheet": "Quotes", "demand_column": "Need"}
    options |= {"tail_column": "A", "head_column": "B", "cost": "C"}
    path = workbook(tmp_path / "a.xlsx", **sheets)
    assert content(quietly(path, column="nodes.fixed_cost=Rent", **options)) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        ",Hull,Kent,Looe,Fixed cost,Capacity,Handling cost\n"
        "Ash,2,6,7.5,500,60,1\nElm,6,2,5,420,45,2\nDemand,20,15,25,,,\n",
        "Site,Fixed cost,Handling,Hull,Kent,Looe,Plant capacity\n"
        "Ash,500,1,2,6,7.5,60\nElm,420,2,6,2,5,45\nDemand,,,20,15,25,\n",
        ",Ash,Elm,Demand\nHull,2,6,20\nKent,6,2,15\nLooe,7.5,5,25\n"
        "Capacity,60,45,\nFixed cost,500,420,\nHandling cost,1,2,\n",
    ],
)
def test_one_matrix_holds_a_study(tmp_path, text):
    assert content(quietly(put(tmp_path / "study.csv", text))) == EXPECTED
    wrong = put(tmp_path / "study.csv", text.replace("420", "-420"))
    place = "under 'Elm'" if text.startswith(",Ash") else "line 3"
    assert f"study.csv, {place}, Fixed cost" in said(wrong)[0].account.refusals[True]


def test_a_matrix_needs_no_capacities_and_may_shut_a_site(tmp_path):
    text = ",a,b,Fixed cost,Open\np,1,2,9,\nq,3,4,8,no\nDemand,5,6,,\n"
    net = quietly(put(tmp_path / "study.csv", text))
    assert (net.source, net.open) == ({"p": None, "q": None}, {"q": False})


def test_a_customer_may_be_called_open(tmp_path):
    net = quietly(put(tmp_path / "a.csv", ",Open,b,Supply\np,1,2,9\nq,3,4,8\nDemand,5,6,\n"))
    assert net.terminals.tolist() == ["Open", "b"]


def test_blanks(tmp_path):
    sites = "Site,Fixed cost,Capacity\nAsh,,60\nElm,420,\n"
    for rates in (MATRIX.replace("7.5", ""), f"Site,Customer,Rate\n{LANES}".replace("7.5", "")):
        net, warnings = said(study(tmp_path, sites=sites, rates=rates))
        assert (net.source, net.site_cost) == ({"Ash": 60, "Elm": None}, {"Ash": 0, "Elm": 420})
        assert set(arcs_of(net)) == {own for own in EXPECTED[4] if own[:2] != ("Ash", "Looe")}
        assert warnings.count(" blank, ") == 3
    write_tables(net, tmp_path / "again.xlsx")
    assert quietly(tmp_path / "again.xlsx") == net


def test_a_site_and_a_customer_of_one_name_are_two_nodes(tmp_path):
    tables = {"sites": "Site,Fixed cost\n1,5\n2,6\n", "customers": "Customer,Demand\n1,3\n2,4\n"}
    lanes = {("1 (site)", 1, None, 0), ("1 (site)", 2, None, 7)}
    lanes |= {("2 (site)", 1, None, 8), ("2 (site)", 2, None, 1)}
    for rates in ("Site,1,2\n1,0,7\n2,8,1\n", "Customer,1,2\n1,0,8\n2,7,1\n"):
        net = quietly(study(tmp_path, rates=rates, **tables))
        assert (set(arcs_of(net)), net.site_cost) == (lanes, {"1 (site)": 5, "2 (site)": 6})
    assert "either side" in refusal(study(tmp_path, rates=",1,2\n1,0,7\n2,8,1\n", **tables))


def test_a_lone_site_gets_a_supply(tmp_path):
    rates = "Site,Hull,Kent,Looe\nAsh,2,6,7\n"
    net = quietly(study(tmp_path, sites="Site,Fixed cost\nAsh,500\n", rates=rates))
    alone = quietly(put(tmp_path / "a.csv", ",a,b,Fixed cost\nAsh,1,2,9\nDemand,20,40,\n"))
    assert net.source == alone.source == {"Ash": 60}


def test_sites_with_no_fixed_costs_can_be_counted(tmp_path):
    path = study(tmp_path, sites="Site\nAsh\nElm\n")
    assert quietly(path).site_cost is None
    assert quietly(path, most_sites=1).site_cost == {"Ash": 0, "Elm": 0}


def test_names_positions_totals_and_units(tmp_path):
    sites = "ID,Name,Fixed cost,Capacity,Lon,Lat\n,,kEUR,t,,\n1,Ash,5,60,1,2\n2,Elm,4,45,3,4\n"
    customers = "City,Demand (kg),Longitude,Latitude\nHull,20,5,6\nKent,15,7,8\nLooe,25,9,9\n"
    rates = f"Rates in EUR per tonne\n{MATRIX}"
    net, _ = said(study(tmp_path, sites=sites, customers=f"{customers}Total,60,,\n", rates=rates))
    assert (net.source, net.site_cost) == ({"Ash": 60000, "Elm": 45000}, {"Ash": 5000, "Elm": 4000})
    assert (net.cost[0], len(net.terminals)) == (Fraction(2, 1000), 3)
    assert (net.positions["Elm"], net.positions["Kent"]) == ((3, 4), (7, 8))


@pytest.mark.parametrize(
    ("headings", "sizes", "options"),
    [
        ("capacity:weight,capacity:volume", "demand:weight,demand:volume", {}),
        ("Capacity (t),Capacity (m3)", "Weight (t),Volume (m3)", {"measures": "weight,volume"}),
        ("Max weight,Max volume", "Weight,Volume", {"measures": "weight,volume"}),
    ],
)
def test_each_measure_has_its_capacity(tmp_path, headings, sizes, options):
    sites = f"Site,Fixed cost,{headings}\nAsh,500,60,9\nElm,420,45,8\n"
    customers = f"Customer,{sizes}\nHull,20,1\nKent,15,2\nLooe,25,3\n"
    net = quietly(study(tmp_path, sites=sites, customers=customers), **options)
    assert [net.in_measure(name).source for name in net.measures] == [
        {"Ash": 60, "Elm": 45},
        {"Ash": 9, "Elm": 8},
    ]
    assert net.site_cost == EXPECTED[1]


def test_products_share_a_site(tmp_path):
    customers = "Customer,Product,Demand\nHull,a,20\nHull,b,5\nKent,a,15\nLooe,b,25\n"
    net = warned("'Hull' has 2 rows", study(tmp_path, customers=customers))
    assert (net.source, net.site_cost, len(net.terminals)) == (*EXPECTED[:2], 4)
    path = study(tmp_path, customers="Customer,Tea,Jam\nHull,20,1\nKent,15,2\nLooe,25,3\n")
    assert "each of 'Tea', 'Jam' alone" in said(path, measures="Tea,Jam")[0].account.cautions[0]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"rates": MATRIX.replace("Kent", "Kant")}, "line 2, under 'Kant': 'Kant' is no customer"),
        ({"rates": MATRIX.replace("Elm", "elm")}, "did you mean 'Elm'?"),
        ({"rates": MATRIX.replace("7.5", "-7")}, "rates.csv, line 2, under 'Looe'"),
        ({"rates": f"Site,Customer,Rate\n{LANES}Ash,Hull,1\n"}, "line 8: Ash to Hull has a rate"),
        ({"rates": f"Site,Customer,Rate\n{LANES}Ash,Elm,1\n"}, "line 8: 'Elm' is no customer"),
        ({"rates": f"Site,Customer,km\n{LANES}"}, "has no column 'rate'"),
        ({"rates": None}, "no table called 'rates'"),
        ({"customers": None}, "no table called 'customers'"),
        ({"customers": CUSTOMERS.replace("Demand", "Need")}, "has no column 'demand'"),
        ({"plants": SITES}, "may be the sites"),
        ({"sites": SITES.replace("Fixed cost", "Cost")}, "sites.csv, line 1, Cost: may change"),
        ({"sites": SITES.replace("Capacity", "Throughput")}, "Throughput: may change"),
        ({"sites": SITES.replace("Handling cost", "Max load")}, "Max load: may change"),
        ({"sites": SITES.replace("Handling cost", "Hub capacity")}, "Hub capacity: may change"),
        ({"sites": SITES.replace("Handling cost", "Opening cost")}, "cost: may change"),
        ({"sites": "Site,Status\nAsh,open\nElm,shut\n"}, "Status: may change"),
        ({"sites": "Site,Closed\nAsh,no\nElm,yes\n"}, "line 3, Closed: a closed node may"),
        ({"sites": f"{SITES}Ash,1,1,1\n"}, "line 4, node: Ash is listed twice"),
        ({"sites": SITES.replace("45", "-45")}, "sites.csv, line 3, Capacity"),
        ({"sites": f"{SITES},1,1,1\n"}, "sites.csv, line 4, Site"),
    ],
)
def test_what_is_doubtful_is_refused(tmp_path, changes, cause):
    assert cause in refusal(study(tmp_path, **changes))


def test_a_doubtful_column_may_be_ignored(tmp_path):
    path = study(tmp_path, sites=SITES.replace("Capacity", "Max staff"))
    assert quietly(path, ignore="Max staff").source == {"Ash": None, "Elm": None}


def test_a_site_or_a_customer_with_no_rate_gives_a_caution(tmp_path):
    net, _ = said(study(tmp_path, sites=f"{SITES}Fir,1,1,1\n", customers=f"{CUSTOMERS}Mold,1\n"))
    assert net.account.cautions == (
        "sites.csv, line 4: there is no rate for the site 'Fir'",
        "customers.csv, line 5: there is no rate for the customer 'Mold'",
    )


@pytest.mark.parametrize(
    "demands",
    [
        "node,demand\nAsh,-9\nElm,-9\nHull,4\n",
        "node,demand,supply\nAsh,0,9\nElm,0,9\nHull,4,0\n",
        "origin,node,demand\nAsh,Hull,4\n",
        ",Hull,Kent\nAsh,4,\nElm,,\n",
    ],
)
def test_demands_that_have_a_source_are_no_study(tmp_path, demands):
    path = study(tmp_path, customers=None, rates=None, demands=demands, costs=MATRIX)
    net = warned("'sites.csv' is not read as the sites", path)
    assert (net.site_cost, net.demands.tolist()) == (None, [4])


def test_a_study_names_its_files(tmp_path):
    names = sorted(own.name for own in input_files(study(tmp_path)))
    assert names == ["customers.csv", "rates.csv", "sites.csv"]


def test_the_sites_have_one_decimal_mark(tmp_path):
    sites = 'Site,Fixed cost,Capacity\nAsh,500.5,"1,450"\nElm,420,45\n'
    assert quietly(study(tmp_path, sites=sites)).source == {"Ash": 1450, "Elm": 45}


def test_remarks_in_a_matrix_may_be_ignored(tmp_path):
    path = study(tmp_path, rates="Site,Hull,Kent,Looe,Remarks\nAsh,2,6,7.5,new\nElm,6,2,5,\n")
    assert "'Remarks' is no customer" in refusal(path)
    assert content(quietly(path, ignore="Remarks")) == EXPECTED


def test_a_margin_of_penalties_is_no_site(tmp_path):
    path = put(tmp_path / "a.csv", ",a,b,Fixed cost\np,1,2,9\nDemand,5,6,\nPenalty,7,7,\n")
    assert "'Penalty' stands among the sites" in refusal(path)


def test_headroom_is_said_not_to_hold_for_sites(tmp_path):
    warned("may use all its capacity", study(tmp_path), max_use="80%")
