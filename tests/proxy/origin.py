#!/usr/bin/env python3
# SPDX-License-Identifier: MIT
"""An origin on loopback that replies as each request's query tells it to. It prints its port.

    h=NAME:VALUE   a header of the reply; h1=..., h2=... only for the path's first, second request
    status=CODE    default 200
    size=BYTES     a body of that size; otherwise it is the request's number and the request itself
    gate=N         the path's Nth request, or with `all` each, waits for /open?PATH
    crowd=N        later ones wait until the path has had N
    fault=NAME     a way of getting the reply wrong, or of framing it

/count?PATH tells how many requests a path has had.
"""

import threading
from collections import Counter
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs

LONGEST_WAIT = 60

changed = threading.Condition()
counts: Counter[str] = Counter()
opened: set[str] = set()

# What follows the usual headers, in place of a length and the body. The connection then closes.
ENDINGS = {
    "chunked": b"Transfer-Encoding: chunked\r\n\r\n3\r\nabc\r\n3\r\ndef\r\n0\r\nX-Late: 1\r\n\r\n",
    "until-close": b"Connection: close\r\n\r\nabcdef",
    "truncated": b"Content-Length: 100\r\n\r\nabc",
    "truncated-chunks": b"Transfer-Encoding: chunked\r\n\r\n3\r\nabc\r\n",
    "two-lengths": b"Content-Length: 3\r\nContent-Length: 6\r\n\r\nabcdef",
    "no-length": b"Connection: keep-alive\r\n\r\nabcdef",
    "huge-header": b"X-Huge: " + b"x" * 20000 + b"\r\nContent-Length: 0\r\n\r\n",
}
PREFIXES = {"garbage": b"not HTTP\r\n\r\n", "interim": b"HTTP/1.1 103 Early Hints\r\n\r\n"}
SURPLUS = b"HTTP/1.1 200 OK\r\nContent-Length: 7\r\n\r\nsurplus"


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    nr_served = 0

    def log_message(self, format: str, *args: object) -> None:
        pass

    def control(self, command: str, path: str) -> None:
        with changed:
            if command == "/open":
                opened.add(path)
                changed.notify_all()
            text = b"%d" % counts[path]
        self.wfile.write(b"HTTP/1.1 200 OK\r\nContent-Length: %d\r\n\r\n%s" % (len(text), text))

    def take_turn(self, path: str, query: dict[str, list[str]]) -> int:
        with changed:
            counts[path] += 1
            number = counts[path]
            changed.notify_all()
            if query.get("gate") in ([str(number)], ["all"]):
                changed.wait_for(lambda: path in opened, LONGEST_WAIT)
            if number > 1 and "crowd" in query:
                changed.wait_for(lambda: counts[path] >= int(query["crowd"][0]), LONGEST_WAIT)
        return number

    def reply(self) -> None:
        path, _, rest = self.path.partition("?")
        if path in ("/count", "/open"):
            self.control(path, rest)
            return
        query = parse_qs(rest)
        fault = query.get("fault", [""])[0]
        length = 0 if fault == "unread-body" else int(self.headers.get("Content-Length", 0))
        sent = self.rfile.read(length)
        self.nr_served += 1
        if fault == "hang-up-if-kept" and self.nr_served > 1:
            self.close_connection = True
            return
        number = self.take_turn(path, query)

        status = int(query.get("status", ["200"])[0])
        fields = query.get("h", []) + query.get(f"h{number}", [])
        head = "".join(f"{line}\r\n" for line in [f"HTTP/1.1 {status} Reason"] + fields).encode()
        body = f"number: {number}\nrequest: {self.requestline}\n{self.headers}".encode() + sent
        if "size" in query:
            body = bytes(range(256)) * (int(query["size"][0]) // 256)
        if fault in ENDINGS:
            ending = ENDINGS[fault]
            self.close_connection = True
        elif status in (204, 304):
            ending = b"\r\n"
        else:
            ending = b"Content-Length: %d\r\n\r\n" % len(body)
            ending += b"" if self.command == "HEAD" else body
        ending += SURPLUS if fault == "surplus" else b""
        self.wfile.write(PREFIXES.get(fault, b"") + head + ending)

    do_GET = do_HEAD = do_POST = do_PUT = do_PATCH = do_DELETE = do_OPTIONS = reply


class Server(ThreadingHTTPServer):
    request_queue_size = 1024

    def handle_error(self, request: object, client_address: object) -> None:
        """The proxy hangs up on replies that it refuses."""


if __name__ == "__main__":
    with Server(("127.0.0.1", 0), Handler) as server:
        print(f"listening on 127.0.0.1:{server.server_port}", flush=True)
        server.serve_forever()
