from pathlib import Path

import flowtwin
import pytest
from support import CLAIMS


@pytest.fixture(scope="session")
def log() -> flowtwin.Log:
    return flowtwin.read_log(CLAIMS)


@pytest.fixture(scope="session")
def model(log: flowtwin.Log) -> flowtwin.Model:
    return flowtwin.discover(log)


@pytest.fixture(scope="session")
def model_file(model: flowtwin.Model, tmp_path_factory: pytest.TempPathFactory) -> Path:
    path = tmp_path_factory.mktemp("model") / "model.json"
    model.save(path)
    return path
