"""The backup file: a ZIP of one JSON Lines file a table, and a manifest that vouches for them."""

import base64
import hashlib
import json
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path
from typing import IO, Any

from django.core.management import CommandError
from django.utils.translation import gettext as _

FORMAT = 1
MANIFEST = "manifest.json"
_LARGEST_MANIFEST = 10_000_000
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, KeyError, TypeError, ValueError, RuntimeError)

Row = Sequence[Any]


@dataclass(frozen=True)
class Table:
    name: str
    columns: list[str]
    rows: int
    sha256: str
    last_id: int | None


def _member(table: str) -> str:
    return f"tables/{table}.jsonl"


def _plain(value: Any) -> Any:
    """Spelt as SQLite stores it, which PostgreSQL reads as well."""
    if isinstance(value, datetime):
        return str(value.astimezone(UTC).replace(tzinfo=None))
    if isinstance(value, date | Decimal):
        return str(value)
    if isinstance(value, bytes | memoryview):
        return {"base64": base64.b64encode(value).decode()}
    raise TypeError(f"a backup cannot hold a {type(value).__name__}")


_encode = json.JSONEncoder(ensure_ascii=False, check_circular=False, separators=(",", ":"), default=_plain).encode
_decode = json.JSONDecoder(object_hook=lambda value: base64.b64decode(value["base64"], validate=True)).decode


class Writer:
    def __init__(self, file: IO[bytes]) -> None:
        self.zip = zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3)
        self.tables: list[Table] = []

    def add(self, name: str, columns: list[str], batches: Iterable[Sequence[Row]], last_id: int | None) -> None:
        digest, count = hashlib.sha256(), 0
        with self.zip.open(_member(name), "w", force_zip64=True) as member:
            for batch in batches:
                lines = ("\n".join(map(_encode, batch)) + "\n").encode()
                digest.update(lines)
                member.write(lines)
                count += len(batch)
        self.tables.append(Table(name, columns, count, digest.hexdigest(), last_id))

    def describe(self, migrations: Iterable[tuple[str, str]], database: str) -> None:
        manifest = {
            "program": "hotovnist",
            "format": FORMAT,
            "made": datetime.now(UTC).isoformat(timespec="seconds"),
            "database": database,
            "migrations": sorted(f"{app}.{name}" for app, name in migrations),
            "tables": [asdict(table) for table in self.tables],
        }
        self.zip.writestr(MANIFEST, json.dumps(manifest, indent=1))


class Backup:
    """An opened backup whose every checksum has been verified."""

    def __init__(self, path: Path, opened: zipfile.ZipFile) -> None:
        self.path, self.zip = path, opened
        with _reading(path):
            with opened.open(MANIFEST) as member:
                manifest = json.loads(member.read(_LARGEST_MANIFEST))
            if manifest["program"] != "hotovnist":
                raise ValueError(MANIFEST)
            if manifest["format"] > FORMAT:
                raise CommandError(
                    _("%(file)s was made by a newer version of Hotovnist. Install that version. Nothing was changed.")
                    % {"file": path}
                )
            self.made = datetime.fromisoformat(manifest["made"])
            self.migrations = {(app, name) for app, name in (str(m).split(".") for m in manifest["migrations"])}
            self.tables = [Table(**table) for table in manifest["tables"]]
            if not self.migrations or not self.tables:
                raise ValueError(MANIFEST)
            for table in self.tables:
                self._verify(table)

    def _verify(self, table: Table) -> None:
        digest, count = hashlib.sha256(), 0
        with self.zip.open(_member(table.name)) as member:
            while block := member.read(1 << 20):
                digest.update(block)
                count += block.count(b"\n")
        if (digest.hexdigest(), count) != (table.sha256, table.rows):
            raise ValueError(_("the table %(table)s does not match its checksum") % {"table": table.name})

    def rows(self, table: Table) -> Iterator[list[Any]]:
        with _reading(self.path), self.zip.open(_member(table.name)) as member:
            for line in member:
                row = _decode(line.decode())
                if not isinstance(row, list) or len(row) != len(table.columns):
                    raise ValueError(_member(table.name))
                yield row


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise CommandError(
            _("%(file)s is damaged, cut short, or not a Hotovnist backup (%(cause)s). Nothing was changed.")
            % {"file": path, "cause": error}
        ) from None


@contextmanager
def opened(path: Path) -> Iterator[Backup]:
    try:
        file = path.open("rb")
    except OSError as error:
        raise CommandError(_("Cannot read %(file)s: %(cause)s") % {"file": path, "cause": error.strerror}) from None
    with file:
        with _reading(path):
            content = zipfile.ZipFile(file)
        yield Backup(path, content)


def is_backup(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as content:
            return MANIFEST in content.namelist()
    except _DAMAGE:
        return False
