"""The entry point for any WSGI server: `dashboard.wsgi:application`, set by CHARTFIT_ variables."""

import sys

from dashboard.app import create_app
from dashboard.cli.serve import settings_from_environment
from dashboard.runtime.scheduler import shorten_collections, switch_threads_often
from dashboard.server import logs
from dashboard.server.errors import InUse

switch_threads_often()
_settings = settings_from_environment()
logs.to_standard_error(_settings)
try:
    application = create_app(_settings).server
except InUse as refusal:
    # A WSGI server would report an exception as a module that cannot be imported.
    sys.stderr.write(f"chartfit: {refusal} Run one process, with many threads.\n")
    sys.exit(2)
shorten_collections()
