import pytest

import vibrolab as vl


@pytest.fixture
def load(tmp_path):
    def from_content(content, name="t.csv", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return vl.load(tmp_path / name, **options)

    return from_content
