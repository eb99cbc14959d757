"""A TCP proxy on loopback, which can go black as a network does: with no error, only silence."""

import socket
import threading
from collections.abc import Callable
from contextlib import suppress

from simulators.broker import free_port


class Link:
    """What is sent while it is black arrives afterwards, as TCP would have it."""

    def __init__(self, target_port: int) -> None:
        self._target = ("127.0.0.1", target_port)
        self._server = socket.create_server(("127.0.0.1", free_port()))
        self.address = f"127.0.0.1:{self._server.getsockname()[1]}"
        self.swallows: Callable[[bytes], bool] = lambda sent: False
        """Whether these bytes are lost on their way, which stalls their connection alone."""
        self._clear = threading.Event()
        self._clear.set()
        threading.Thread(target=self._accept, daemon=True).start()

    def black_out(self) -> None:
        self._clear.clear()

    def restore(self) -> None:
        self._clear.set()

    def close(self) -> None:
        self.restore()
        with self._server, suppress(OSError):
            self._server.shutdown(socket.SHUT_RDWR)

    def _accept(self) -> None:
        with suppress(OSError):
            while True:
                client, _ = self._server.accept()
                threading.Thread(target=self._serve, args=[client], daemon=True).start()

    def _serve(self, client: socket.socket) -> None:
        self._clear.wait()
        with client, suppress(OSError), socket.create_connection(self._target) as broker:
            back = threading.Thread(target=self._copy, args=[broker, client], daemon=True)
            back.start()
            self._copy(client, broker)
            back.join()

    def _copy(self, source: socket.socket, sink: socket.socket) -> None:
        with suppress(OSError):
            sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while sent := source.recv(1 << 16):
                self._clear.wait()
                if not self.swallows(sent):
                    sink.sendall(sent)
        self._clear.wait()
        with suppress(OSError):
            sink.shutdown(socket.SHUT_RDWR)
