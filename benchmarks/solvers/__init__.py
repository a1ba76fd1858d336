"""The solvers that are measured. They import their libraries only in the process that runs them."""
