"""The Dash app and its WSGI object, for any WSGI server: `waitress-serve app:server`."""

import os

from components.server import create_app
from harvest_core.compute import Service
from harvest_core.compute.warm_up import warm_up

service = Service()
warm_up(service.cache)
app = create_app(service, os.environ.get("HARVEST_PREFIX", "/"))
server = app.server
