import pytest

pytest.register_assert_rewrite("tests.python.support")

from tests.python.support import Project  # noqa: E402


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)
