import warnings

import pytest

from top_ref import read
from top_ref.formats import InputWarning


@pytest.fixture
def saved(tmp_path):
    """Put text or bytes in a file, and give its path."""

    def save(content, name="case.txt"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def reading(saved):
    """Read text or bytes as an instance. The warnings are kept in ``reading.warnings``."""

    def read_content(content, **options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", InputWarning)
            instance = read(saved(content), **options)
        read_content.warnings = " ".join(str(warning.message) for warning in caught)
        return instance

    return read_content
