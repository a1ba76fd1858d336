"""Give each of 400 customers the best offer, within a budget, regional budgets and a cap.

Needs `pip install pandas`. It also writes offers.csv, to try `brickwork allocate` on.
"""

import numpy as np
import pandas as pd

import brickwork

# A made-up table with one row for each customer and offer. A model would predict these gains.
rng = np.random.default_rng(1)
customers = pd.DataFrame({"customer": range(400), "region": rng.choice(["north", "south", "west"], 400)})
offers = pd.DataFrame({"offer": ["bronze", "silver", "gold"], "face": [5, 20, 50]})
table = customers.merge(offers, how="cross")
keenness, response = rng.lognormal(1, 0.6, 400)[table.customer], rng.uniform(0.4, 0.9, 400)[table.customer]
table["gain"] = (keenness * table.face**response).round(2)
table["spend"] = (table.face * rng.uniform(0.3, 1, len(table))).round()
table.to_csv("offers.csv", index=False)

result = brickwork.allocate(
    table,
    by="customer",
    maximize="gain",
    limits={"spend": 3000},
    limits_per={"region": {"spend": 1050}},
    caps={"offer": {"gold": 40}},
)

print(result, end="\n\n")
print(table.iloc[result.chosen].groupby("offer")[["gain", "spend"]].sum())
