"""The WSGI entry, `app:server`. `python app.py` serves on the default address."""

from epidash.paths import DEFAULT_HOST, DEFAULT_PORT
from epidash.web.server import create_app
from epidash.web.serving import serve

app = create_app()
server = app.server

if __name__ == "__main__":
    serve(DEFAULT_HOST, DEFAULT_PORT, lambda: server)
