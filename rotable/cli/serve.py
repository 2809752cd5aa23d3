"""The command `serve`. It imports what it needs when it runs."""

from pathlib import Path
from typing import Annotated

import typer

from rotable.cli.terminal import exit_status, tell


def serve(
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="A workbook to start with.")
    ] = None,
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="0 picks a free one.")
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
) -> None:
    """Plan in your browser, on a page that only this computer can reach."""

    def announce(address: str) -> None:
        print(address, flush=True)
        tell("Rotable is at this address until you press Ctrl-C. Download what you want to keep.")
        if not no_browser:
            import threading
            import webbrowser

            # A browser that runs in the terminal would not return.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    with exit_status():
        from rotable.web.server import run

        run(file, port, announce)
