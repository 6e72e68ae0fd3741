"""What does a budget buy? Plots the value served against the budget, in `budget.png`.

It needs Matplotlib.
"""

from matplotlib.figure import Figure

import unsplit

net = unsplit.example("warehouses")
budgets = range(0, 21_001, 3_000)
plans = []
for budget in budgets:
    # A plan within a smaller budget is within this one, so the curve never falls.
    start = plans[-1] if plans else None
    plan = unsplit.solve(net.replace(budget=budget), objective="design", start=start)
    plans.append(plan)
    print(
        f"{budget:6,}: spends {plan.build_cost:6,} and serves {plan.served_value:5,} "
        f"of at most {plan.upper_bound:5,}, from {', '.join(plan.open_sites) or 'nowhere'}"
    )
served = [plan.served_value for plan in plans]

figure = Figure(figsize=(6.4, 3.6), layout="constrained")
ax = figure.subplots()
ax.axhline(net.values.sum(), color="grey", linestyle=":", label="all the demand")
ax.plot(budgets, served, "o-", label="served")
ax.plot(budgets, [plan.upper_bound for plan in plans], "k_", markersize=14, label="upper bound")
ax.set(xlabel="Budget for sites", ylabel="Pallets a week")
ax.legend(loc="lower right")
figure.savefig("budget.png")

assert served == sorted(served) and served[-1] == net.values.sum()
assert all(plan.build_cost <= budget for plan, budget in zip(plans, budgets, strict=True))
