#!/usr/bin/env bash
# Installs what the tests need; checks the format; builds with the analyzers; runs every test. The last line is the count.
set -uo pipefail
# shellcheck source=tests/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
cd "$root" || exit

scratch=$(mktemp -d)
trap 'wait; rm -rf "$scratch"' EXIT
export MSBUILDDISABLENODEREUSE=1
passed=0 failed=0

finish() {
    echo "$passed passed, $failed failed"
    exit $((failed > 0))
}

# A step that counts as one test.
check() {
    echo "== $1 (at $SECONDS s)"
    if "${@:2}"; then passed=$((passed + 1)); else failed=$((failed + 1)); echo "FAILED: $1"; return 1; fi
}

# Several steps leave a core idle, so they run in the background. `check NAME collect NAME` waits for one, and prints its output.
declare -A started
start() {
    "${@:2}" >"$scratch/$1.log" 2>&1 &
    started[$1]=$!
}

# shellcheck disable=SC2317,SC2329 # Called through check.
collect() {
    wait "${started[$1]}"
    local status=$?
    cat "$scratch/$1.log"
    return "$status"
}

# Runs a test project and adds its counts. A run that crashes, or finds no test, counts as a failure.
run_tests() {
    echo "== $1 (at $SECONDS s)"
    local results=$scratch/results.trx status good bad
    rm -f "$results"
    dotnet test "${@:2}" -c Release --no-build -nologo --logger "trx;LogFileName=$results"
    status=$?
    good=$(sed -n 's/.*<Counters .* passed="\([0-9]*\)".*/\1/p' "$results" 2>/dev/null)
    bad=$(sed -n 's/.*<Counters .* failed="\([0-9]*\)".*/\1/p' "$results" 2>/dev/null)
    if ((${bad:-0} == 0 && (status != 0 || ${good:-0} == 0))); then bad=1; echo "FAILED: $1"; fi
    passed=$((passed + ${good:-0})) failed=$((failed + bad))
}

# The kernels are specialised for each vector width, so their tests run again with the wider ones switched off.
# VectorWidthTests fails if the runtime ignores the switch.
run_lanes() {
    run_tests "vectors of at most $1 bits" tests/CoulombMc.Tests --filter Category=Lanes -e "COULOMBMC_WIDEST_VECTOR=$1" -e "$2"
}

start packages need_packages mpich openmpi-bin hdf5-tools python3-h5py shellcheck tmux chromium
check "restore" dotnet restore --locked-mode -v quiet || finish
start install need_program "$scratch"
# The third part of dotnet format, the analyzers, is in the build.
check "format of whitespace" dotnet format whitespace --verify-no-changes --folder --exclude '**/bin' '**/obj'
check "format of style" dotnet format style --verify-no-changes --no-restore
check "build with analyzers" dotnet build -c Release --no-restore --disable-build-servers -v quiet -nologo || finish
check "packages" collect packages
check "install" collect install
export COULOMBMC_PROGRAM=${COULOMBMC_PROGRAM:-$scratch/prefix/bin/coulombmc}
start library tests/library.sh
check "shell scripts" shellcheck -x .ci/run tests/*.sh deploy/*.sh benchmarks/*.sh jobscripts/*
run_tests "storage" tests/CoulombMc.Storage.Tests
check "library example" collect library

run_tests "physics" tests/CoulombMc.Tests
run_lanes 256 DOTNET_EnableAVX512=0
run_lanes 128 DOTNET_EnableAVX=0
run_lanes 0 DOTNET_EnableHWIntrinsic=0
run_tests "end to end" tests/CoulombMc.EndToEnd.Tests
finish
