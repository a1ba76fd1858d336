"""The doors to HiGHS. `run` is that for whole programs, and tests what HiGHS claims."""
