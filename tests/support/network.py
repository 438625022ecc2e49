"""A network that can be cut. Playwright's own offline mode does not outlast a restart of the browser."""

import select
import socket
import socketserver
import threading
from contextlib import suppress
from urllib.parse import urlsplit


class _Relay(socketserver.BaseRequestHandler):
    def handle(self):
        with suppress(OSError), socket.create_connection(self.server.target) as server:
            other = {self.request: server, server: self.request}
            while self.server.up:
                for end in select.select(list(other), [], [], 0.05)[0]:
                    if not (self.server.up and (chunk := end.recv(65536))):
                        return
                    other[end].sendall(chunk)


class Network(socketserver.ThreadingTCPServer):
    """Passes connections on to the live server while `up` is true."""

    daemon_threads = up = True
    request_queue_size = 64

    def __init__(self, server_url):
        super().__init__(("127.0.0.1", 0), _Relay)
        address = urlsplit(server_url)
        self.target, self.url = (address.hostname, address.port), f"http://127.0.0.1:{self.server_address[1]}"
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def close(self):
        self.up = False
        self.shutdown()
        self.server_close()
