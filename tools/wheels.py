"""Gather Hotovnist and all that it needs in one folder, for a machine with no network.

`pip download --platform` picks another system's files, but decides which packages are needed by this one. So here the
dependencies are followed from the wheels themselves, with the target's answers to their conditions.
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from email import message_from_bytes
from pathlib import Path
from zipfile import ZipFile

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name, parse_wheel_filename

PROJECT = Path(__file__).resolve().parents[1]
# num2words needs docopt, which has no wheel. It is pure Python, so one built here suits every target.
_BUILT_HERE = {"docopt"}
_MARKERS = ("sys_platform", "platform_system", "os_name", "platform_machine")
_SYSTEMS = {"linux": ("linux", "Linux", "posix", "x86_64"), "windows": ("win32", "Windows", "nt", "AMD64")}
_PLATFORMS = {
    "linux": [*(f"manylinux_2_{glibc}_x86_64" for glibc in range(28, 16, -1)), "manylinux2014_x86_64"],
    "windows": ["win_amd64"],
}


@dataclass(frozen=True)
class Target:
    system: str
    python: str

    def needs(self, requirement: Requirement, extras: set[str]) -> bool:
        answers = dict(zip(_MARKERS, _SYSTEMS[self.system], strict=True))
        answers |= {"python_version": self.python, "python_full_version": f"{self.python}.0"}
        marker = requirement.marker
        return not marker or any(marker.evaluate(answers | {"extra": extra}) for extra in {"", *extras})


def missing(folder: Path, target: Target) -> list[str]:
    """What installing Hotovnist from `folder` on `target` would ask for and not find."""
    wheels = {parse_wheel_filename(path.name)[0]: path for path in folder.glob("*.whl")}
    absent: dict[str, str] = {}
    waiting, seen = [Requirement("hotovnist")], set()
    while waiting:
        if (wanted := waiting.pop()) in seen:
            continue
        seen.add(wanted)
        name = canonicalize_name(wanted.name)
        if name not in wheels:
            absent[name] = ",".join(filter(None, [absent.get(name), str(wanted.specifier)]))
        elif not wanted.specifier.contains(parse_wheel_filename(wheels[name].name)[1], prereleases=True):
            raise ValueError(f"{wheels[name].name} does not satisfy {wanted}: pin it in requirements.txt")
        else:
            waiting += [each for each in _requirements(wheels[name]) if target.needs(each, wanted.extras)]
    return sorted(name + versions for name, versions in absent.items())


def _requirements(wheel: Path) -> list[Requirement]:
    with ZipFile(wheel) as archive:
        [name] = [name for name in archive.namelist() if re.fullmatch(r"[^/]+\.dist-info/METADATA", name)]
        return [Requirement(line) for line in message_from_bytes(archive.read(name)).get_all("Requires-Dist", [])]


def gather(folder: Path, target: Target) -> None:
    def pip(*arguments: str | Path) -> None:
        subprocess.run([sys.executable, "-m", "pip", *arguments, "--quiet", "--no-deps"], check=True)

    pip("wheel", "--wheel-dir", folder, PROJECT)
    choice = ["--only-binary=:all:", f"--python-version={target.python}"]
    choice += [f"--platform={platform}" for platform in _PLATFORMS[target.system]]
    while wanted := missing(folder, target):
        if sources := [each for each in wanted if Requirement(each).name in _BUILT_HERE]:
            pip("wheel", "--wheel-dir", folder, *sources)
        else:
            pip("download", "--dest", folder, *choice, *wanted)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--system", choices=list(_SYSTEMS), default="linux", help="on x86-64; default: linux")
    parser.add_argument("--python", default="3.11", help="the target's version; default: 3.11")
    options = parser.parse_args()
    if not re.fullmatch(r"3\.(1[1-9]|[2-9]\d)", options.python):
        parser.error("--python takes 3.11 or later, in two parts, such as 3.12")
    folder = PROJECT / "wheels" / f"{options.system}-{options.python}"
    with tempfile.TemporaryDirectory() as draft:
        try:
            gather(Path(draft), Target(options.system, options.python))
        except (ValueError, subprocess.CalledProcessError) as error:
            sys.exit(f"wheels: {error}")
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(draft, folder, dirs_exist_ok=True)
    folder.chmod(0o755)
    sizes = [path.stat().st_size for path in folder.iterdir()]
    print(f"{folder}: {len(sizes)} wheels, {sum(sizes) / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
