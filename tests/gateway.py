"""A server in front of an endpoint, which misbehaves as a test tells it to."""

import json
import threading
import urllib.request
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from tests.engines import DIRECT

JSON = {"Content-Type": "application/sparql-results+json"}


class Request(BaseHTTPRequestHandler):
    def do_POST(self):
        self.body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.requests.append(self)
        with suppress(OSError):
            self.server.respond(self)

    def reply(self, status, body="", headers=JSON):
        self.send_response(status)
        for name, value in {"Content-Length": len(body.encode()), **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body.encode())

    def forward(self, url, most_rows=None, headers=JSON):
        with DIRECT.open(urllib.request.Request(url, self.body, {"Accept": JSON["Content-Type"]})) as response:
            result = json.load(response)
        if "results" in result:
            result["results"]["bindings"] = result["results"]["bindings"][:most_rows]
        is_full = len(result.get("results", {}).get("bindings", ())) == most_rows
        self.reply(200, json.dumps(result), headers if is_full else JSON)

    def log_message(self, *arguments):
        pass


@contextmanager
def gateway(respond):
    with ThreadingHTTPServer(("127.0.0.1", 0), Request) as front:
        front.respond, front.requests, front.stopped = respond, [], threading.Event()
        front.url = f"http://127.0.0.1:{front.server_port}/sparql"
        threading.Thread(target=front.serve_forever, args=[0.01]).start()
        try:
            yield front
        finally:
            front.stopped.set()
            front.shutdown()
