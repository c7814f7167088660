"""The dashboard. It uses relative imports, so that a wheel can ship it as `harvest_dashboard`."""
