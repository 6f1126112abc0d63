"""Running the real command in a process of its own, and visiting it on loopback."""

import os
import re
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.cookiejar import CookieJar
from pathlib import Path
from threading import Timer
from types import SimpleNamespace
from urllib import error, parse, request

ROOT = Path(__file__).resolve().parents[2]
PATIENCE = 120
QUICK_PYTHON = (sys.executable, ROOT / "tests" / "quick_python.py")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@dataclass
class Installation:
    data: Path
    program: tuple = (*QUICK_PYTHON, ROOT / "manage.py")
    variables: dict = field(default_factory=dict)

    def options(self):
        ours = ("HOTOVNIST_", "DJANGO_", "DATABASE_URL", "PYTHONPATH")
        env = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
        env |= {"HOTOVNIST_DATA": str(self.data), "HOTOVNIST_LANGUAGE": "en", **self.variables}
        return {"env": env, "cwd": self.data.parent, "encoding": "utf-8"}

    def _line(self, arguments):
        return [str(each) for each in (*self.program, *arguments)]

    def run(self, *arguments):
        return subprocess.run(self._line(arguments), capture_output=True, timeout=PATIENCE, **self.options())

    def output(self, *arguments):
        done = self.run(*arguments)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def refusal(self, *arguments):
        done = self.run(*arguments)
        assert done.returncode != 0, done.stdout
        assert "Traceback" not in done.stderr
        return done.stderr

    @contextmanager
    def serving(self, *arguments, stop=signal.SIGTERM):
        """Yields once the server says it is ready, and requires it to stop cleanly."""
        line = self._line([*arguments, "--port", port := free_port()])
        with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, **self.options()) as process:
            (watchdog := Timer(PATIENCE, process.kill)).start()
            try:
                printed = ""
                while "Ctrl+C" not in printed:
                    printed += (more := process.stdout.readline())
                    assert more, printed
                watchdog.cancel()  # a server shared by a module's tests lives as long as they take
                address = re.search(r"http://[^/]+", printed)[0]
                yield SimpleNamespace(printed=printed, port=port, address=address)
            finally:
                watchdog.cancel()
                (watchdog := Timer(PATIENCE, process.kill)).start()
                process.send_signal(stop)
                rest = process.stdout.read()
                watchdog.cancel()
        assert process.returncode == 0, rest
        assert "Traceback" not in rest, rest


class Visitor:
    def __init__(self, address, language="en"):
        self.address, self.language = address, language
        self.opener = request.build_opener(request.ProxyHandler({}), request.HTTPCookieProcessor(CookieJar()))

    def get(self, path, data=None, **headers):
        asked = request.Request(self.address + path, data, {"Accept-Language": self.language, **headers})
        try:
            response = self.opener.open(asked, timeout=PATIENCE)
        except error.HTTPError as refusal:
            response = refusal
        with response:
            body = response.read()
        text = body.decode(errors="replace")
        return SimpleNamespace(status=response.status, url=response.url, headers=response.headers, body=body, text=text)

    def submit(self, path, **fields):
        token = re.search(r'name="csrfmiddlewaretoken" value="([^"]+)"', self.get(path).text)[1]
        return self.get(path, parse.urlencode({"csrfmiddlewaretoken": token, **fields}).encode())

    def sign_in(self, username, password):
        return self.submit("/sign-in/", username=username, password=password, next="/units/")

    def static_prefix(self):
        return re.search(r"/static/\w+/", self.get("/sign-in/").text)[0]
