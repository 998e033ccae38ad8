"""Doing jobs in processes that can be killed, on this machine or on a Dask cluster."""

__all__: list[str] = []
