"""The solver, as other libraries expect one."""
