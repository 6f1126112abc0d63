"""Run the Dockerfile's steps without Docker, start the result, wait for its health check, and stop it.

    sudo python3 -m tools.replay_image [--python /usr/bin/python3.11] [--port N] [--env NAME=VALUE]

What differs from an image: a local Python stands in for the base image, absolute paths move under a temporary folder,
and the server listens on loopback. RUN steps are not confined. Like Docker, it needs root to change to the USER.
"""

import argparse
import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from http.client import HTTPConnection
from pathlib import Path
from string import Template
from typing import Any

from . import dockerfile
from .dockerfile import Step

PROJECT = Path(__file__).resolve().parents[1]
STOP_SECONDS = 10  # what `docker stop` allows
_ABSOLUTE = re.compile(r"(?<![^\s=])/(?=\w)")
_DESCRIPTIVE = ("CMD", "ENTRYPOINT", "EXPOSE", "HEALTHCHECK", "STOPSIGNAL", "VOLUME")


class Failure(Exception):
    pass


class Image:
    """Each stage is built in `root` and then moved aside, so the next has only what it copies."""

    def __init__(self, folder: Path, python: Path) -> None:
        self.folder, self.python, self.root = folder, python, folder / "root"
        self.stage, self.workdir = "", self.root
        self.env: dict[str, str] = {}
        self.user: dict[str, Any] = {}
        self.described: dict[str, Step] = {}

    def moved(self, text: str) -> str:
        return _ABSOLUTE.sub(f"{self.root}/", text)

    def as_user(self, extra: dict[str, str]) -> dict[str, Any]:
        return {"cwd": self.workdir, "env": self.env | extra, **self.user}

    def take(self, step: Step) -> None:
        if step.word == "FROM":
            self._begin(*re.split(r"\s+AS\s+", step.text))
        elif step.word == "ENV":
            pairs = (pair.partition("=") for pair in shlex.split(self.moved(step.text)))
            self.env |= {name: Template(value).substitute(self.env) for name, _, value in pairs}
        elif step.word == "WORKDIR":
            self.workdir /= self.moved(step.text)
            self.workdir.mkdir(parents=True, exist_ok=True)
        elif step.word == "COPY" and set(step.options) <= {"from"}:
            self._copy(step)
        elif step.word == "RUN" and not step.options:
            # The way to the package index is all that a step inherits.
            index = {name: value for name, value in os.environ.items() if re.match("(?i)pip_|https?_proxy", name)}
            if subprocess.run(["/bin/sh", "-c", self.moved(step.text)], **self.as_user(index)).returncode:
                raise Failure(f"this step failed: RUN {step.text}")
        elif step.word == "USER":
            user, group = map(int, step.text.split(":"))
            self.user = {"user": user, "group": group, "extra_groups": []}
        elif step.word in _DESCRIPTIVE:
            self.described[step.word] = step
        else:
            raise Failure(f"cannot replay {step}")

    def _begin(self, base: str, name: str = "unnamed") -> None:
        version = subprocess.check_output([self.python, "-c", "import sys; print(*sys.version_info[:2], sep='.')"])
        if not base.startswith(f"python:{version.decode().strip()}-"):
            raise Failure(f"{self.python} cannot stand in for {base}: name another with --python")
        if self.stage:
            self.root.rename(self.folder / f"stage-{self.stage}")
        (programs := self.root / "usr/local/bin").mkdir(parents=True)
        (programs / "python").symlink_to(self.python)
        self.stage, self.workdir, self.user, self.described = name, self.root, {}, {}
        self.env = {"PATH": f"{programs}:/usr/bin:/bin", "LANG": "C.UTF-8", "HOME": str(self.root)}

    def _copy(self, step: Step) -> None:
        origin = self.folder / (f"stage-{step.options['from']}" if step.options else "context")
        *sources, destination = shlex.split(step.text)
        target = self.workdir / self.moved(destination)
        for name in sources:
            if (source := origin / name.lstrip("/")).is_dir():
                shutil.copytree(source, target, symlinks=True, dirs_exist_ok=True)
            elif source.is_file():
                shutil.copy(source, target)
            else:
                raise Failure(f"COPY: there is no {name}; does .dockerignore leave it out?")


def build(folder: Path, python: Path) -> Image:
    for path in dockerfile.context(PROJECT):
        (copy := folder / "context" / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(PROJECT / path, copy)
    image = Image(folder, python)
    for step in dockerfile.steps((PROJECT / "Dockerfile").read_text(encoding="utf-8")):
        print(step.word, step.text[:100], flush=True)
        image.take(step)
    return image


def run(image: Image, port: int, variables: dict[str, str]) -> None:
    def words(name: str) -> list[str]:
        text = image.described[name].text.removeprefix("CMD").replace(image.described["EXPOSE"].text, str(port))
        return list(json.loads(text.replace("0.0.0.0", "127.0.0.1")))

    def is_healthy() -> bool:
        return not subprocess.run(words("HEALTHCHECK"), capture_output=True, **image.as_user(variables)).returncode

    if not image.user.get("user"):
        raise Failure("the image would run as root")
    if is_healthy():
        raise Failure(f"the health check passes before the start: is port {port} in use?")
    deadline = time.monotonic() + int(image.described["HEALTHCHECK"].options["start-period"].removesuffix("s"))
    server = subprocess.Popen(words("ENTRYPOINT") + words("CMD"), start_new_session=True, **image.as_user(variables))
    try:
        while not is_healthy():
            if server.poll() is not None or time.monotonic() > deadline:
                raise Failure("the server never became healthy")
            time.sleep(1)
        _visit(port)
        print(f"Healthy, as user {Path(f'/proc/{server.pid}').stat().st_uid}.")
        asked = time.monotonic()
        server.send_signal(signal.Signals[image.described["STOPSIGNAL"].text])
        if status := server.wait(STOP_SECONDS):
            raise Failure(f"the server stopped with status {status}")
    finally:
        if server.poll() is None:
            os.killpg(server.pid, signal.SIGKILL)
    print(f"Stopped cleanly in {time.monotonic() - asked:.1f} s.")
    if is_healthy():
        raise Failure("the health check passes after the stop")
    if not (kept := sorted(path.name for path in Path(image.moved(image.described["VOLUME"].text)).iterdir())):
        raise Failure("the data did not go to the volume")
    print("The volume holds:", ", ".join(kept))


def _visit(port: int) -> None:
    """The health check needs no template, static file or manual, so it would pass without them."""

    def get(path: str) -> bytes:
        connection = HTTPConnection("127.0.0.1", port, timeout=30)
        connection.request("GET", path)
        with connection.getresponse() as response:
            if response.status != 200:
                raise Failure(f"{path} answered {response.status}")
            return response.read()

    prefix = re.findall(r"/static/\w+/", get("/sign-in/").decode())[0]
    for script in ("charts.js", "plotly/plotly.min.js"):
        get(prefix + script)
    get("/manual/guide/")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--python", type=Path, default=Path("/usr/bin/python3"), help="one that any user may run")
    parser.add_argument("--port", type=int, default=8000)
    parser.add_argument("--env", action="append", default=[], metavar="NAME=VALUE", help="as in `docker run`")
    options = parser.parse_args()
    if os.geteuid():
        parser.error("run it as root: it has to change to the Dockerfile's USER")
    os.umask(0o022)
    try:
        with tempfile.TemporaryDirectory(prefix="hotovnist-image-") as name:
            (folder := Path(name)).chmod(0o755)
            run(build(folder, options.python), options.port, dict(pair.split("=", 1) for pair in options.env))
    except (Failure, OSError, subprocess.TimeoutExpired) as error:
        sys.exit(f"replay_image: {error}")


if __name__ == "__main__":
    main()
