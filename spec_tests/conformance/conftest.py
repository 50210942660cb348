import pytest

from spec_tests.conformance.helpers import ROOT


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    """Failures are saved under the working folder, and ports must still find the package."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
