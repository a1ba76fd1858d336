"""Work on parts of a program: in this process, or on a Dask cluster."""
