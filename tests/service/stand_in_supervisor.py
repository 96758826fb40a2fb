"""What an app meets of Home Assistant's Supervisor, on an address of loopback.

It takes the app's posts, and relays requests under `INGRESS` to it, as the Supervisor does: from
its own address, with the browser's headers, and without the prefix.
"""

import http.client
import http.server
import json
import queue
import sys
import threading

from service.running import Server

ADDRESS, INGRESS, APPS_TOKEN = "127.0.0.2", "/api/hassio_ingress/abc", "the-apps-own"


class _Handler(http.server.BaseHTTPRequestHandler):
    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if self.server.refusals or self.headers["Authorization"] != f"Bearer {APPS_TOKEN}":
            self.server.refusals = max(self.server.refusals - 1, 0)
            return self._answer(400, [], b'{"result": "error"}')
        self.server.posts.put((self.path, body))
        self._answer(200, [], b'{"result": "ok", "data": {}}')

    def do_GET(self):
        if not self.path.startswith(f"{INGRESS}/"):
            frame = f'<iframe src="{INGRESS}/" style="width: 100%; height: 95vh"></iframe>'
            return self._answer(200, [("Content-Type", "text/html")], frame.encode())
        app = http.client.HTTPConnection(
            "127.0.0.1", self.server.app_port, source_address=(ADDRESS, 0)
        )
        app.request("GET", self.path.removeprefix(INGRESS), headers=dict(self.headers))
        with app.getresponse() as answer:
            # The Supervisor drops the charset.
            headers = [
                (key, text.removesuffix("; charset=utf-8")) for key, text in answer.getheaders()
            ]
            self._answer(answer.status, headers, answer.read())
        app.close()

    def _answer(self, status, headers, body):
        self.send_response(status)
        for header in headers:
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


class Supervisor(http.server.ThreadingHTTPServer):
    """It refuses the first so many posts, and puts the others in `posts`."""

    def __init__(self, refusals=0):
        super().__init__((ADDRESS, 0), _Handler)
        self.refusals, self.posts = refusals, queue.Queue()
        self.url = f"http://{ADDRESS}:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def __exit__(self, *error):
        self.shutdown()
        self.server_close()


class App(Server):
    """The app with its data in `state`. Its token is the one that it announces."""

    def __init__(self, state, supervisor):
        super().__init__(state)
        self.supervisor = supervisor

    def invocation(self):
        places = ["--data", self.state, "--supervisor", self.supervisor.url]
        command = [sys.executable, "-m", "gotl.service.supervised", *places]
        return command, {"SUPERVISOR_TOKEN": APPS_TOKEN}

    def start(self):
        super().start()
        try:
            self.announced = self.supervisor.posts.get(timeout=60)
        except queue.Empty:
            self.kill()
            raise
        self.token, self.supervisor.app_port = self.announced[1]["config"]["token"], self.port
        return self

    __enter__ = start
