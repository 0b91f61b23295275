import pytest

from mogpcpd.data import open_recording


@pytest.fixture
def opened(tmp_path):
    """Open text, or bytes, as a file."""

    def open_content(content, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return open_recording(path, **options)

    return open_content
