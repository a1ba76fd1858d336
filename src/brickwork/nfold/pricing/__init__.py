"""The pricing problems: one pricer for each kind of brick, behind one protocol."""
