"""Assembling the Dash app."""

from dash import Dash

from harvest_core.compute.service import Service

from . import controls, delivery, exchange, shell


def create_app(service: Service | None = None) -> Dash:
    app = Dash(
        __name__,
        title="Harvest Lab",
        update_title=None,
        assets_folder=str(delivery.assets_folder()),
        external_scripts=[delivery.PLOTLY_PATH],
        # Each page's controls exist only while it is shown.
        suppress_callback_exceptions=True,
        add_log_handler=False,
    )
    delivery.register(app.server)
    shell.register(app)
    controls.register(app)
    exchange.register(app.server, service or Service())
    return app
