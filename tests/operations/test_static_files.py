import gzip

import pytest

from apps.operations import static_files


@pytest.fixture
def target(settings, tmp_path):
    settings.COMPRESSED_STATIC = tmp_path / "static" / "new"
    settings.STATIC_ROOT, settings.WHITENOISE_USE_FINDERS = None, True
    return settings.COMPRESSED_STATIC


def test_copies_replace_older_ones_and_are_made_once(target, settings):
    (old := target.with_name("old")).mkdir(parents=True)
    static_files.use_compressed()
    assert target == settings.STATIC_ROOT
    assert not old.exists()
    assert gzip.decompress((target / "page.js.gz").read_bytes()) == (settings.RESOURCES / "static/page.js").read_bytes()
    assert {path.name for path in (target / "plotly").iterdir()} == {"plotly.min.js", "plotly.min.js.gz"}
    made = target.stat().st_ino
    static_files.use_compressed()
    assert target.stat().st_ino == made


def test_a_full_disk_leaves_the_originals_in_use(target, settings, monkeypatch, caplog):
    def full(*arguments, **options):
        raise OSError("No space left on device")

    monkeypatch.setattr(gzip, "compress", full)
    static_files.use_compressed()
    assert not target.exists()
    assert settings.WHITENOISE_USE_FINDERS
    assert "No space left" in caplog.text
