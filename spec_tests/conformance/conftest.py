import pytest

from spec_tests.conformance.helpers import ROOT


@pytest.fixture(scope="session")
def bytecode_folder(tmp_path_factory):
    return tmp_path_factory.mktemp("bytecode")


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch, bytecode_folder):
    """Failures are saved under the working folder, and ports must still find the package.

    The ports share their bytecode, since compiling it would take most of each test's time.
    """
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("PYTHONPYCACHEPREFIX", str(bytecode_folder))
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
