"""What the tests share."""

import subprocess
import sys
from pathlib import Path

REPOSITORY = Path(__file__).parents[3]
CLAIMS = REPOSITORY / "sample-logs/claims.csv"
CLAIMS_MODEL = REPOSITORY / "sample-logs/claims.toml"
DESIGNS = REPOSITORY / "tests/fixtures/designs"
BUSY = {"busy": {"arrival_factor": 1.2}}
COMMAND = [sys.executable, "-m", "flowtwin"]


def command(*words: object) -> str:
    """What the command line prints, without its last line break."""
    outcome = subprocess.run([*COMMAND, *map(str, words)], capture_output=True, encoding="utf-8", check=False)
    assert outcome.returncode == 0, outcome.stderr
    return outcome.stdout.rstrip()
