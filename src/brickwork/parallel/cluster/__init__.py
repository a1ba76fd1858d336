"""Shards on a Dask cluster. Dask is an extra, and is loaded only when a cluster is named."""
