"""The entry point for any WSGI server: `dashboard.wsgi:application`, set by CHARTFIT_ variables."""

from dashboard.app import create_app
from dashboard.cli.serve import settings_from_environment
from dashboard.server import logs

_settings = settings_from_environment()
logs.to_standard_error(_settings)
application = create_app(_settings).server
