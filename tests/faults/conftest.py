from tests.failures.conftest import shop  # noqa: F401
