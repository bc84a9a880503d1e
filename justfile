flowtwin := "cargo run --release --quiet --"
release := env("CARGO_TARGET_DIR", "target") / "release"

# List the recipes
default:
    @just --list

# Run the main job on a log
run log="sample-logs/claims.csv" out="out":
    {{ flowtwin }} run {{ quote(log) }} -o {{ quote(out) }}

# Run the tests whose names hold the filter
test filter="":
    cargo test --release --workspace -- {{ quote(filter) }}

# Build the Python wheel into dist
wheel:
    python3 -m pip wheel --no-deps --wheel-dir dist .

# Check and test the Python package, in an environment of its own
test-python *options:
    bash scripts/check-python.sh {{ options }}

# Run every check that CI runs
ci:
    bash .ci/run

# Score the models of a log, or of a folder of train/test pairs, on later cases
accuracy folder *options:
    cargo build --release
    python3 scripts/accuracy.py {{ quote(release / "flowtwin") }} {{ quote(folder) }} {{ options }}

# Time flowtwin beside its peers, which are installed from PyPI; needs Java and GNU time
bench logs *options:
    cargo build --release --workspace --bins --examples
    python3 scripts/bench.py {{ quote(release) }} {{ quote(logs) }} {{ options }}

# Measure how often workload findings are false, and how often planted effects are found
false-findings:
    cargo test --release --workspace --test workload -- --ignored --nocapture --test-threads 1

# Score staffing answers on simulated offices whose people have work outside the log
offices:
    cargo test --release --workspace -- --ignored --nocapture score_all_offices

# Fuzz the readers of logs, designs or models (log, design, model); needs cargo-fuzz
fuzz target seconds="300":
    mkdir -p fuzz/corpus/{{ target }}
    cargo fuzz run --sanitizer none --features libfuzzer {{ target }} fuzz/corpus/{{ target }} tests/fixtures pipelines sample-logs -- -max_total_time={{ seconds }} -max_len=8000 -timeout=10

# Write the JSON Schema of models anew
schema:
    {{ flowtwin }} schema > docs/model.schema.json

# Simulate the sample logs anew
samples:
    {{ flowtwin }} simulate sample-logs/claims.toml --cases 1000 -o sample-logs/claims.csv
    {{ flowtwin }} simulate sample-logs/claims.toml --cases 100 -o sample-logs/claims.xes
    {{ flowtwin }} simulate sample-logs/claims.toml --cases 100 -o sample-logs/claims.mxml

# Simulate the backlog of the credit-card study anew
credit-card-state:
    cargo build --release
    python3 scripts/backlog.py {{ quote(release / "flowtwin") }}
