"""A throwaway PostgreSQL cluster on loopback, for tests and benchmarks.

python -m tools.postgres [--durable] -- COMMAND ...     runs the command with DATABASE_URL set

with Cluster(durable=True) as cluster:
    ...  # cluster.url, cluster.stop(), cluster.start(), cluster.restart(), cluster.create_database(name)
"""

import argparse
import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

NAME = "hotovnist"
# Autovacuum would note tables as empty while a test holds uncommitted rows, and a query planned so can run for hours.
FORGETFUL = {"fsync": "off", "synchronous_commit": "off", "full_page_writes": "off", "autovacuum": "off"}


class ClusterError(RuntimeError):
    pass


def programs() -> Path | None:
    """The folder of the server's programs, which Debian keeps off the PATH."""
    if found := shutil.which("initdb"):
        return Path(found).resolve().parent
    installed = Path("/usr/lib/postgresql").glob("*/bin/initdb")
    newest = max(installed, key=lambda path: float(path.parts[-3]), default=None)
    return newest.parent if newest else None


def _unprivileged() -> dict[str, Any]:
    """Whom to run the server as: it refuses root."""
    if not hasattr(os, "geteuid") or os.geteuid() != 0:
        return {}
    import pwd

    nobody = pwd.getpwnam("nobody")
    return {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}


def _free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Cluster:
    """`durable` keeps PostgreSQL's own flushing to disk; `settings` go to postgresql.conf.

    The C locale is the default because it is the one that knows nothing of Cyrillic.
    A cluster in the folder `keep` is stopped but not removed, and opens again with its data and first settings.
    """

    folder: Path

    def __init__(
        self,
        *,
        durable: bool = False,
        settings: Mapping[str, object] | None = None,
        locale: str = "C",
        keep: Path | None = None,
    ) -> None:
        self.keep = keep
        self.durable, self.locale, self.port = durable, locale, _free_port()
        self.settings = {**({} if durable else FORGETFUL), **(settings or {})}
        self._password = secrets.token_hex(16)
        self._account = _unprivileged()

    @property
    def url(self) -> str:
        return self.url_of(NAME)

    def __enter__(self) -> Self:
        self.folder = self.keep or Path(tempfile.mkdtemp(prefix="hotovnist-postgres-"))
        if (self.folder / "data").exists():
            self._password = (self.folder / "password").read_text()
            self.start()
            return self
        try:
            self.folder.mkdir(mode=0o700, exist_ok=True)
            self._initialise()
            self.start()
            self.create_database(NAME)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_error: object) -> None:
        try:
            self.stop(crash=not self.keep)
        finally:
            if not self.keep:
                shutil.rmtree(self.folder, ignore_errors=True)

    def start(self) -> None:
        self._run("pg_ctl", "start", "--wait", "--pgdata=data", "--log=server.log", f"--options=-p {self.port}")

    def stop(self, *, crash: bool = False) -> None:
        """With `crash` the server ends without a checkpoint, and recovers from its log at the next start."""
        if (self.folder / "data" / "postmaster.pid").exists():
            self._run("pg_ctl", "stop", "--wait", "--pgdata=data", f"--mode={'immediate' if crash else 'fast'}")

    def restart(self, *, crash: bool = False) -> None:
        self.stop(crash=crash)
        self.start()

    def create_database(self, name: str, template: str = "template0") -> str:
        """Another database in this cluster; returns its URL."""
        self._run("createdb", *self._server, f"--template={template}", name)
        return self.url_of(name)

    def drop_database(self, name: str) -> None:
        self._run("dropdb", *self._server, "--if-exists", name)

    def log(self) -> str:
        file = self.folder / "server.log"
        return file.read_text(errors="replace") if file.exists() else ""

    @property
    def _server(self) -> list[str]:
        return ["--host=127.0.0.1", f"--port={self.port}", f"--username={NAME}"]

    def url_of(self, name: str) -> str:
        return f"postgres://{NAME}:{self._password}@127.0.0.1:{self.port}/{name}"

    def _initialise(self) -> None:
        (self.folder / "password").write_text(self._password)
        if self._account:
            for path in (self.folder, self.folder / "password"):
                shutil.chown(path, self._account["user"], self._account["group"])
        access = [f"--username={NAME}", "--pwfile=password", "--auth=md5"]
        self._run("initdb", "--pgdata=data", "--encoding=UTF8", f"--locale={self.locale}", "--no-sync", *access)
        settings = {"listen_addresses": "127.0.0.1", "port": self.port, "unix_socket_directories": "", **self.settings}
        with (self.folder / "data" / "postgresql.conf").open("a") as file:
            file.writelines(f"{name} = '{value}'\n" for name, value in settings.items())

    def _run(self, program: str, *arguments: str) -> None:
        folder = programs()
        if folder is None:
            raise ClusterError("PostgreSQL's server is not installed: initdb was not found.")
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PG")}
        done = subprocess.run(
            [folder / program, *arguments],
            cwd=self.folder,
            env={**environment, "PGPASSWORD": self._password},
            capture_output=True,
            text=True,
            **self._account,
        )
        if done.returncode:
            raise ClusterError(f"{program} failed:\n{done.stderr}{self.log()[-2000:]}")


def main() -> int:
    parser = argparse.ArgumentParser(description="Run a command with DATABASE_URL set to a throwaway cluster.")
    parser.add_argument("--durable", action="store_true", help="flush to disk as a real server does")
    parser.add_argument("command", nargs="+", help="put -- before it")
    options = parser.parse_args()
    # Leave by an exception, so that the cluster is removed.
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda number, _frame: sys.exit(128 + number))
    try:
        with Cluster(durable=options.durable) as cluster:
            child = subprocess.Popen(options.command, env={**os.environ, "DATABASE_URL": cluster.url})
            try:
                return child.wait()
            finally:
                child.terminate()
                child.wait()
    except (ClusterError, OSError) as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())
