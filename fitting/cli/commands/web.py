"""The `app` command."""

import sys
import threading
import webbrowser
from typing import Annotated

from typer import Option

from fitting.cli.options import option

_RUNNING = "campusfit is running at the address above. Keep this window open; Ctrl-C stops it."


def app(
    port: Annotated[
        int,
        Option(
            metavar="N", min=0, max=65535, help="Listen on this port.", show_default="any free one"
        ),
    ] = 0,
    no_browser: Annotated[
        bool, option(None, "Only print the address to open.", None, "--no-browser")
    ] = False,
) -> None:
    """Open the app in your browser, to go from a survey to a decision by clicking."""
    from fitting.web.server import AppServer

    server = AppServer(port)
    print(server.address, flush=True)
    print(_RUNNING, file=sys.stderr, flush=True)
    if not no_browser:
        # Some browsers return only when they are closed.
        threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
    server.run()
