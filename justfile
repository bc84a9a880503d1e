flowtwin := "cargo run --release --quiet --"

# List the recipes
default:
    @just --list

# Run the main job on a log
run log="sample-logs/claims.csv" out="out":
    {{ flowtwin }} run {{ quote(log) }} -o {{ quote(out) }}

# Run the tests whose names hold the filter
test filter="":
    cargo test --release --workspace -- {{ quote(filter) }}

# Run every check that CI runs
ci:
    bash .ci/run

# Simulate the sample logs anew
samples:
    {{ flowtwin }} simulate sample-logs/claims.toml --cases 1000 -o sample-logs/claims.csv
    {{ flowtwin }} simulate sample-logs/claims.toml --cases 100 -o sample-logs/claims.xes
    {{ flowtwin }} simulate sample-logs/claims.toml --cases 100 -o sample-logs/claims.mxml
