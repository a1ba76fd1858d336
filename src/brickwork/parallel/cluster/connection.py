"""The client of a Dask cluster, made for a command."""

import asyncio
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from brickwork.model.errors import InputError

# A scheduler that is up answers in milliseconds, and one that has just been started within a second or two.
CONNECT_SECONDS = 4


@contextmanager
def connected(address: str | None) -> Iterator[Any]:
    """For a command: a client of the scheduler at `address`, or None without an address."""
    if address is None:
        yield None
        return
    if not address.strip():
        raise InputError("the scheduler's address is empty")
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a cluster needs Dask: pip install 'brickwork[dask]'") from None
    try:
        asyncio.run(_require_scheduler(address.strip()))
        client = Client(address.strip(), timeout=CONNECT_SECONDS, set_as_default=False)
    except InputError:
        raise
    except OSError:
        raise InputError(f"no Dask scheduler answered at {address} within {CONNECT_SECONDS} s") from None
    except (ValueError, TypeError, RuntimeError, ImportError) as error:
        raise InputError(f"{address} is not a scheduler's address, like tcp://HOST:8786 ({error})") from None
    # Dask would print tracebacks for a lost connection, which the command reports in one line.
    logging.disable(logging.ERROR)
    try:
        yield client
    finally:
        client.close()
        logging.disable(logging.NOTSET)


async def _require_scheduler(address: str) -> None:
    """Given the address of a worker or of the dashboard, a client hangs, and cannot even be closed."""
    import dask.config
    from distributed import Security, rpc

    if dask.config.get("distributed.client.security-loader", None):
        return  # only a client has the credentials
    server = rpc(address, connection_args=Security().get_connection_args("client"), timeout=CONNECT_SECONDS)
    try:
        identity = await asyncio.wait_for(server.identity(), CONNECT_SECONDS)
    finally:
        await server.close_rpc()
    if identity.get("type") != "Scheduler":
        raise InputError(
            f"{address} is the address of a Dask worker; --scheduler takes that of its scheduler"
        )
