#!/usr/bin/env bash
# Reproduces the thermal averages of docs/validation.md, and prints its table.
#   tests/validate.sh [ROW...]
# The runs stay in VALIDATION_FOLDER (default tests/validation.out), so the same command continues after an interruption.
# Each row has two chains, started with MPIEXEC (default mpiexec, where there is one); MPIEXEC= runs them in one process.
set -euo pipefail
# shellcheck source=tests/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

runs=${VALIDATION_FOLDER:-$root/tests/validation.out}
mkdir -p "$runs"
need_program "$runs" >&2
dotnet build "$root/tests/CoulombMc.Validation" -c Release -o "$runs/judge" --disable-build-servers -v quiet -nologo >&2

launcher=${MPIEXEC-$(command -v mpiexec || true)}
exec dotnet "$runs/judge/CoulombMc.Validation.dll" "$root" "$runs" "$@" -- ${launcher:+"$launcher" -n 2} "$COULOMBMC_PROGRAM"
