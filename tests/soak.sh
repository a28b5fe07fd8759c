#!/usr/bin/env bash
# The long forms of two tests. Usage: tests/soak.sh [KILLS [CORRUPTIONS]]; by default 200 and 1000. Zero skips one.
set -euo pipefail
# shellcheck source=tests/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
need_packages mpich openmpi-bin

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export COULOMBMC_KILLS=${1:-200} COULOMBMC_CORRUPTIONS=${2:-1000}
((COULOMBMC_KILLS == 0)) || need_program "$scratch"
filter=()
((COULOMBMC_KILLS == 0)) || filter+=(Ranks_killed_at_random_moments)
((COULOMBMC_CORRUPTIONS == 0)) || filter+=(Bit_flips_and_truncations)
dotnet test "$root/tests/CoulombMc.EndToEnd.Tests" -c Release -p:RunAnalyzers=false -nologo -v quiet \
    --logger "console;verbosity=detailed" --filter "$(IFS='|'; echo "${filter[*]}")"
