"""A reverse proxy on loopback that adds TLS. Like nginx by default, it replaces the Host header with its upstream's."""

import ssl
import subprocess
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer
from threading import Thread

# Not the tests' own address, so that the server can tell the proxy from its client.
ADDRESS = "127.0.0.2"


class Forward(BaseHTTPRequestHandler):
    def do_GET(self):
        headers = {name: value for name, value in self.headers.items() if name.lower() != "host"}
        earlier = [headers["X-Forwarded-For"]] if "X-Forwarded-For" in headers else []
        headers |= {"X-Forwarded-Proto": "https", "X-Forwarded-For": ", ".join([*earlier, self.client_address[0]])}
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        with closing(HTTPConnection("127.0.0.1", self.server.upstream, 60, (ADDRESS, 0))) as upstream:
            upstream.request(self.command, self.path, body or None, headers)
            answer = upstream.getresponse()
            self.send_response_only(answer.status)
            for name, value in answer.getheaders():
                if name.lower() not in ("transfer-encoding", "connection"):
                    self.send_header(name, value)
            self.end_headers()
            self.wfile.write(answer.read())

    do_POST = do_GET


@contextmanager
def running(folder):
    """Set `upstream` on what it yields. Its `trust` is the TLS context for a client."""
    key, certificate = folder / "key.pem", folder / "certificate.pem"
    asked = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=localhost"
    line = ["openssl", *asked.split(), "-addext", "subjectAltName=DNS:localhost", "-keyout", key, "-out", certificate]
    subprocess.run(line, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    with ThreadingTCPServer(("127.0.0.1", 0), Forward) as proxy:
        proxy.socket = context.wrap_socket(proxy.socket, server_side=True)
        proxy.url = f"https://localhost:{proxy.server_address[1]}"
        proxy.trust = ssl.create_default_context(cafile=certificate)
        Thread(target=proxy.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield proxy
        finally:
            proxy.shutdown()
