"""Programs, results, errors, tolerances and the solution checker."""
