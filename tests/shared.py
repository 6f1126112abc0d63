"""The shared material lies beside the checkout, and users do not have it."""

from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
EXAMPLES = Path(__file__).resolve().parent / "examples"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared with the public data is absent")
