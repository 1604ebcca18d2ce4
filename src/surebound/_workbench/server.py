"""Starts the workbench on 127.0.0.1, and leaves nothing behind when it stops."""

import os
import secrets
import signal
import socket
import threading
import webbrowser
from pathlib import Path

import uvicorn

from surebound._model.errors import InputError
from surebound._model.notice import named
from surebound._views.summary import printable
from surebound._workbench.app import application
from surebound._workbench.guard import HOST, Guard
from surebound._workbench.opening import open_file
from surebound._workbench.session import Session
from surebound._workbench.workers import Workers


def serve(file: str, *, port: int, browser: bool) -> None:
    """Serve a folder, or that of a file, until interrupted."""
    path = Path(os.path.realpath(file))
    if not os.path.exists(path):
        raise InputError("there is no such file or folder", "Check the path.", file=file)
    root = path if path.is_dir() else path.parent
    listener = _listener(port)
    os.chdir(root)
    # Uvicorn stops at these signals and then raises them again, which must reach `finally`.
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:
            signal.signal(getattr(signal, name), lambda *_: signal.raise_signal(signal.SIGINT))
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with listener, Workers(root) as workers:
        session = Session(root, workers)
        try:
            if path != root:
                open_file(session, path.name)
            _run(session, listener, browser)
        finally:
            for line in session.rescue():
                print(printable(line), flush=True)


def _listener(port: int) -> socket.socket:
    try:
        listener = socket.create_server((HOST, port))
    except (OSError, OverflowError) as error:
        reason = os.strerror(error.errno or 0) if isinstance(error, OSError) else "no such port"
        remedy = "Choose another, or leave it out."
        raise InputError(f"{port} cannot be used ({reason})", remedy, named("port")) from None
    # Or each response would wait some 40 ms between its headers and its body.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _run(session: Session, listener: socket.socket, browser: bool) -> None:
    port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
    address = f"http://{HOST}:{port}/?token={token}"
    print(f"The workbench is at {address}")
    print(f"It keeps to the folder {printable(str(session.root))}. Ctrl-C stops it.", flush=True)
    if browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    config = uvicorn.Config(
        Guard(application(session, token), token, port),
        log_level="error",
        access_log=False,
        lifespan="off",
        ws="none",
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=2,
    )
    uvicorn.Server(config).run([listener])
