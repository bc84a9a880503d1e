#!/usr/bin/env bash
# Builds the wheel, installs it in an environment of its own, and checks it. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."

cache="${XDG_CACHE_HOME:-$HOME/.cache}/flowtwin"
bin="$cache/python-package/bin"
wheels="$(mktemp -d)"
trap 'rm -rf "$wheels"' EXIT

python3 -m venv "$cache/python-package"
"$bin/pip" install -q --no-compile -r crates/python/tests/requirements.txt
"$bin/maturin" build --quiet --interpreter "$bin/python" --out "$wheels"
"$bin/pip" install -q --force-reinstall --no-deps "$wheels"/*.whl

export PATH="$bin:$PATH" MYPY_CACHE_DIR="$cache/mypy-package"
ruff check --no-cache crates/python notebooks
ruff format --no-cache --check crates/python notebooks
mypy --strict crates/python/python crates/python/tests
# stubtest would leave its cache in the working folder.
(cd "$wheels" && python -m mypy.stubtest --concise --mypy-config-file "$OLDPWD/pyproject.toml" flowtwin)
flowtwin --version
pytest --tb=short "$@"
