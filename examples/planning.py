"""Plan production at many plants that share steel and power. The model is plain PuLP but for one line."""

import random

import pulp

from brickwork.adapters.pulp import Brickwork

PLANTS, PRODUCTS = 300, ("bolts", "hinges", "brackets", "rails")
rng = random.Random(1)

problem = pulp.LpProblem("planning", pulp.LpMaximize)
batches = {
    (plant, product): problem.add_variable(f"{product}_{plant}", 0, 4, pulp.LpInteger)
    for plant in range(PLANTS)
    for product in PRODUCTS
}
problem += pulp.lpSum(rng.randint(40, 120) * made for made in batches.values())
for plant in range(PLANTS):
    hours = pulp.lpSum(rng.randint(2, 11) * batches[plant, product] for product in PRODUCTS)
    problem += hours <= rng.randint(20, 44), f"hours_{plant}"
for resource in ("steel", "power"):
    problem += pulp.lpSum(rng.randint(0, 5) * made for made in batches.values()) <= 8 * PLANTS, resource

solver = Brickwork(timeLimit=60)
problem.solve(solver)

print(solver.result)
print("Plant 0 makes", {product: batches[0, product].value() for product in PRODUCTS})
for resource, price in solver.result.prices.items():
    print(f"One more unit of {resource} is worth {price:.2f}")
