"""How many crates of three parts to order, before knowing which kits will sell and at what price."""

import numpy as np

import brickwork

SCENARIOS = 2_000
PARTS = ["bolts", "panels", "wheels"]
KITS = ["cart", "shelf", "desk", "trolley", "bench"]
CRATE_PRICE = np.array([15, 18, 16])
NEED = np.array([[4, 2, 6, 5, 3], [2, 5, 4, 1, 3], [4, 0, 0, 6, 1]])  # by part and kit

rng = np.random.default_rng(1)
usable = rng.integers(2, 4, (len(PARTS), SCENARIOS))  # parts in a crate
price = 8 * NEED.sum(axis=0)[:, None] + rng.integers(0, 40, (len(KITS), SCENARIOS))
demand = rng.integers(0, 5, (len(KITS), SCENARIOS))

# One scenario: the kits use no more of each part than the crates hold. Its random numbers are set below.
core = brickwork.Program(
    cost=np.r_[-CRATE_PRICE, np.zeros(len(KITS))],
    matrix=np.hstack([-np.eye(len(PARTS)), NEED]),
    row_upper=0,
    upper=30,
    integer=True,
    maximize=True,
    column_names=[*PARTS, *KITS],
    row_names=[f"{part}_used" for part in PARTS],
)
program = brickwork.two_stage(
    core,
    first_stage=PARTS,
    cost=dict(zip(KITS, price, strict=True)),
    upper=dict(zip(KITS, demand, strict=True)),
    matrix={(f"{part}_used", part): -count for part, count in zip(PARTS, usable, strict=True)},
)
result = brickwork.solve(program)

for part, crates in result.first_stage.items():
    print(f"Order {crates:.0f} crates of {part}.")
print(f"The expected profit is {result.objective:.2f}, which is {result.status}.")
