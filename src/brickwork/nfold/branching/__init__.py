"""Branch-and-price: the tree, its rules, and the relaxations of its nodes."""
