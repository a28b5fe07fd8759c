#!/usr/bin/env bash
# Accepted Gd/Ce swaps in a second, in ceria at 1000 K with random dopants, among 752 and 48,128 ions. It takes three minutes on an idle core.
# The sizes take turns, and the guided steps between the swaps count as their time.
set -euo pipefail
# shellcheck source=tests/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/../tests/common.sh"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
need_packages jq >&2
need_program "$scratch" >&2

# run NAME [OVERRIDE...]
run() {
    local setting options=()
    for setting in ensemble.temperature=1000 'observables={ pressure_every_sweeps = 0 }' "${@:2}"; do options+=(--set "$setting"); done
    "$COULOMBMC_PROGRAM" run "$root/examples/ceria.toml" --out "$scratch/$1" "${options[@]}" >"$scratch/$1.log" 2>&1 ||
        fail "$1: $(tail -n 3 "$scratch/$1.log")"
}

# swap CELLS STEPS: continues to so many steps of production, and prints the seconds and the accepted swaps so far.
swap() {
    run "$1" "system={ structure = \"$scratch/warm-$1/final/chain-0.xyz\" }" \
        'move=[{ kind = "guided" }, { kind = "swap", species = ["Ce", "Gd"], gradual = true, weight = 0.02 }]' \
        "run={ seed = 1, chains = 1, equilibration_steps = 20000, steps = $2 }"
    echo "$(sed -n 's/.*Time by phase.* moves \([0-9.]*\) s.*/\1/p' "$scratch/$1.log")" \
        "$(jq '.moves[1].accepted' "$scratch/$1/summary.json")"
}

for cells in 4 16; do
    vacancies=$((cells ** 3 / 4))
    run "warm-$cells" "system.lattice.repeat=$cells" "system.substitute.0.count=$((2 * vacancies))" "system.substitute.1.count=$vacancies" \
        'move=[{ kind = "guided" }]' 'run={ seed = 1, chains = 1, equilibration_sweeps = 39, sweeps = 1 }'
done
for steps in 1 10000 20000 30000 40000; do
    for cells in 4 16; do echo "$cells $(swap "$cells" "$steps")"; done
done | awk '
    $1 in seconds { rate = ($3 - accepted[$1]) / ($2 - seconds[$1]); n[$1]++; sum[$1] += rate; squares[$1] += rate ^ 2 }
    { seconds[$1] = $2; accepted[$1] = $3 }
    END {
        for (cells in n) {
            mean = sum[cells] / n[cells]
            printf "%d ions: %.1f ± %.1f accepted swaps a second\n", 11.75 * cells ^ 3, mean, sqrt((squares[cells] / n[cells] - mean ^ 2) / (n[cells] - 1))
        }
    }'
