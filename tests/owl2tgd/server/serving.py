"""The real command on a free port of loopback, and a plain HTTP client for it."""

import http.client
import json
import os
import re
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from dataclasses import dataclass
from urllib.parse import urlencode

import psutil

from tests.servers import wait_until

UNIVERSITY = "http://example.org/university#"
PREFIX = f"PREFIX : <{UNIVERSITY}> "
TEACHERS = PREFIX + "SELECT ?x { ?x :teaches ?c . ?c a :Course }"
TSV = "text/tab-separated-values"

_DIGITS = " ".join(f"VALUES ?v{n} {{ 0 1 2 3 4 5 6 7 8 9 }}" for n in range(11))
_STEPS = " ".join(f"?v{n} ?p{n} ?o{n} ." for n in range(8))
_CHAIN = " ".join(f"?v{n} :teaches ?v{n + 1} ." for n in range(20_000))
SLOW = {
    "operators": f"SELECT (SUM({'+'.join(f'?v{n}' for n in range(11))}) AS ?sum) {{ {_DIGITS} }}",
    "store": f"SELECT * {{ {_STEPS} }} LIMIT 1 OFFSET 10000",
    "regex": f'ASK {{ VALUES ?text {{ "{"a" * 60}!" }} FILTER REGEX(?text, "^(a|aa)+\\\\1$") }}',
    "python": f"{PREFIX}ASK {{ {_CHAIN} }}",
}
"""Each would take minutes or more: in operators, in a join, in a regular expression, and in rewriting."""


@dataclass
class Response:
    status: int
    headers: http.client.HTTPMessage
    text: str

    @property
    def rows(self):
        assert self.status == 200, self.text
        return sorted(self.text.splitlines()[1:])

    @property
    def names(self):
        return [row.removeprefix(f"<{UNIVERSITY}").removesuffix(">") for row in self.rows]

    @property
    def warnings(self):
        return json.loads(self.headers.get("Owl2tgd-Warnings", "[]"))


@dataclass
class Server:
    process: subprocess.Popen
    port: int
    greeting: str

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    def connect(self):
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=100)

    def send(self, method, path, body=None, **headers):
        with closing(self.connect()) as connection:
            connection.request(method, path, body, {name.replace("_", "-"): text for name, text in headers.items()})
            return read(connection)

    def query(self, text, parameters=(), **headers):
        return self.send("GET", f"/sparql?{urlencode([('query', text), *parameters])}", **{"Accept": TSV, **headers})

    def start_query(self, text):
        """The connection, on which the response has yet to be read."""
        connection = self.connect()
        connection.request("POST", "/sparql", text.encode(), {"Content-Type": "application/sparql-query"})
        return connection

    def view(self, name, query="", **answer):
        body = json.dumps({"query": query, "answer": answer})
        response = self.send("POST", f"/page/{name}", body, Content_Type="application/json")
        assert response.status == 200, response.text
        return json.loads(response.text)

    def cpu_seconds(self):
        return sum(psutil.Process(self.process.pid).cpu_times()[:2])

    def work(self, seconds):
        """Wait until the server has computed for that much longer."""
        before = self.cpu_seconds()
        wait_until(lambda: self.cpu_seconds() > before + seconds)

    def is_idle(self):
        before = self.cpu_seconds()
        time.sleep(0.5)
        return abs(self.cpu_seconds() - before) < 0.025


def read(connection):
    response = connection.getresponse()
    return Response(response.status, response.headers, response.read().decode())


@contextmanager
def serving(*arguments):
    """The server must stop cleanly, and have logged no fault."""
    command = [sys.executable, "-m", "owl2tgd", "serve", "--port", "0", *map(str, arguments)]
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, env=os.environ | {"OWL2TGD_DEBUG": "1"}
    ) as process:
        try:
            greeting = ""
            while "limits:" not in greeting and (line := process.stderr.readline()):
                greeting += line
            found = re.search(r"http://127\.0\.0\.1:(\d+)/sparql", greeting)
            assert found, greeting
            yield Server(process, int(found[1]), greeting)
            process.terminate()
            assert (process.communicate(timeout=30)[1], process.returncode) == ("", 0)
        finally:
            process.kill()
