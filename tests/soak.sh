#!/usr/bin/env bash
# The long forms of the tests of endurance. Usage: tests/soak.sh [KILLS [CORRUPTIONS [JOBS [MUTATIONS [SECONDS]]]]]
# By default 200 kills, 1,000 damaged checkpoints, 2,000 generated jobs and 400 with weights, 100,000 mutated input files,
# and 120 s of each example. Zero skips one.
set -euo pipefail
# shellcheck source=tests/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
need_packages mpich openmpi-bin

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export COULOMBMC_KILLS=${1:-200} COULOMBMC_CORRUPTIONS=${2:-1000} COULOMBMC_JOBS=${3:-2000} COULOMBMC_MUTATIONS=${4:-100000}
seconds=${5:-120}
((COULOMBMC_KILLS == 0 && seconds == 0)) || need_program "$scratch"

# soak COUNT PROJECT TEST [PROCESSES]: each process takes a share of the generated jobs.
soak() {
    (($1 > 0)) || return 0
    local first=${COULOMBMC_FIRST_JOB:-0} processes=${4:-1}
    local share=$((($1 + processes - 1) / processes))
    dotnet build "$root/tests/$2" -c Release -p:RunAnalyzers=false --disable-build-servers -nologo -v quiet
    seq "$first" "$share" $((first + $1 - 1)) | xargs -P "$processes" -I SEED env COULOMBMC_FIRST_JOB=SEED COULOMBMC_JOBS="$share" \
        dotnet test "$root/tests/$2" -c Release --no-build -nologo --logger "console;verbosity=normal" --filter "$3"
}

soak "$COULOMBMC_KILLS" CoulombMc.EndToEnd.Tests Ranks_killed_at_random_moments
soak "$COULOMBMC_CORRUPTIONS" CoulombMc.EndToEnd.Tests Bit_flips_and_truncations
soak "$COULOMBMC_JOBS" CoulombMc.EndToEnd.Tests A_generated_job "$(nproc)"
soak "$COULOMBMC_MUTATIONS" CoulombMc.Storage.Tests Mutated_files
((seconds == 0)) || python3 "$root/tests/resident_memory.py" "$COULOMBMC_PROGRAM" "$seconds" "$root"/examples/*.toml
