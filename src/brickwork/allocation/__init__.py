"""Allocation tables: the best option for each customer, within budgets."""
