"""Read a table given as text."""

import pytest

import rbd


@pytest.fixture
def data(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "data.csv").write_bytes(text.encode(encoding))
        return rbd.data(tmp_path / "data.csv", **options)

    return read
