"""The `harvest-dashboard` command."""

import gc
import logging
import os
import signal
import sys
import threading

import click
from waitress.server import create_server

from harvest_core.compute import Service
from harvest_core.compute.first_start import FirstStart
from harvest_core.errors import InputError

from .application import create_app
from .connections import check_that_it_is_free, connection_limit
from .delivery import MAX_REQUEST_BYTES
from .heap import share_one_heap
from .prefix import read_prefix
from .starting import Starting

log = logging.getLogger(__name__)


@click.command(context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--host",
    default="127.0.0.1",
    show_default=True,
    help="The address to listen on. 0.0.0.0 admits everyone on the network.",
)
@click.option("--port", default=8050, show_default=True, type=click.IntRange(0, 65535))
@click.option(
    "--prefix",
    default="/",
    envvar="HARVEST_PREFIX",
    show_envvar=True,
    help="The path under which a proxy shows the dashboard, like /harvest/.",
)
def main(host: str, port: int, prefix: str) -> None:
    """Serve the Harvest Lab dashboard until Ctrl+C."""
    logging.basicConfig(level=logging.WARNING, format="%(message)s")
    share_one_heap()
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, _stop)
    try:
        service = Service()
        prefix = read_prefix(prefix)
        connections = connection_limit(service.scheduler.most_under_way)
    except InputError as error:
        raise click.UsageError(str(error)) from None
    quick = service.scheduler.quick
    slow = service.scheduler.slow
    app = Starting(create_app(service, prefix).server)
    try:
        if port and host != "*":  # waitress's word for every address
            check_that_it_is_free(host, port)
        server = create_server(
            app,
            host=host,
            port=port,
            # More threads than the queues have places, so that a full one can still say so.
            threads=quick.places + slow.places + 8,
            connection_limit=connections,
            # A browser keeps six connections after loading the page, and goes on to use one.
            channel_timeout=10,
            cleanup_interval=2,
            # Reading on during a request is what shows that its browser has hung up.
            channel_request_lookahead=1,
            asyncore_use_poll=True,
            max_request_body_size=MAX_REQUEST_BYTES,
            # Keep uploads in memory: the default would spill large ones to a temporary file.
            inbuf_overflow=MAX_REQUEST_BYTES,
            outbuf_overflow=MAX_REQUEST_BYTES,
        )
    except (OSError, ValueError) as error:
        remedy = "Choose another with --port or --host."
        raise click.UsageError(
            f"Cannot listen on {host}, port {port} ({error}). {remedy}"
        ) from None
    # A worker that returns from a kernel should not wait long for the interpreter lock.
    sys.setswitchinterval(0.001)
    shown = {"0.0.0.0": "localhost"}.get(host, f"[{host}]" if ":" in host else host)
    port = getattr(server, "effective_port", port)
    address = f"http://{shown}:{port}{prefix}"
    click.echo(f"Harvest Lab is starting. {address} shows how far it is.", err=True)
    threading.Thread(target=_get_ready, args=(app, service, address), daemon=True).start()
    server.run()


def _get_ready(app: Starting, service: Service, address: str) -> None:
    start = FirstStart(service.cache, app.progress)
    service.starting = True
    try:
        start.prepare_compare()
        app.ready = True
        click.echo(f"Harvest Lab is ready at {address} (Ctrl+C stops it)", err=True)
        start.prepare_the_rest()
    except Exception:
        # Otherwise the address would say "starting" for ever.
        log.exception("Harvest Lab could not start.")
        os._exit(1)
    service.cache.disconnect()
    # A full collection of all that has been loaded would halt a drag for a tenth of a second.
    gc.collect()
    gc.freeze()
    service.starting = False
    click.echo("Every page is prepared.", err=True)


def _stop(*_: object) -> None:
    """At once, since a kernel cannot be interrupted and nothing is left to save.

    The cache survives being cut off in mid-write, and pages ask again until a server is back.
    """
    os._exit(0)
