#!/usr/bin/env bash
# Times each kind of move with the local method, proposed and accepted, on the crystal of examples/paper.toml.
#   benchmarks/moves.sh [PROGRAM]
set -euo pipefail
program=${1:-coulombmc}
job=$(dirname "${BASH_SOURCE[0]}")/../examples/paper.toml
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Prints a row for a label and the settings that follow it. The temperature is so high that nearly every move is accepted, so the
# terms are fixed at what the tolerance asks for at 273 K.
time_move() {
    local setting arguments=()
    for setting in ensemble.temperature=1e12 electrostatics.terms=9 observables.pressure_every_sweeps=0 "${@:2}"; do arguments+=(--set "$setting"); done
    rm -rf "$scratch/out"
    "$program" run "$job" --out "$scratch/out" "${arguments[@]}" >"$scratch/log" 2>&1 || { cat "$scratch/log" >&2; exit 1; }
    jq -r --arg name "$1" '"| \($name) | \(.ions) | \(.acceptance | add * 100 | round)% | \(.timings.microseconds_per_step * 100 | round / 100) |"' "$scratch/out/summary.json"
}

echo "| Move | Ions | Accepted | µs a step |"
echo "|---|---|---|---|"
time_move displace run.steps=200000
time_move swap run.steps=100000 'move.0={ kind = "swap", species = ["Na", "Cl"] }'
time_move "exchange of a pair" run.steps=100000 'move.0={ kind = "exchange", group = { Na = 1, Cl = 1 }, activity = 1.9358e-4 }'

# Like charges in a background need no pair potential, which leaves the Coulomb part of a volume move alone.
for cells in 5 23; do
    time_move "isotropic volume, Coulomb only" run.steps=2000000 run.check_every_steps=1e9 system.lattice.repeat=$cells pair= short_range= species.Cl.charge=1 \
        system.neutralizing_background=true ensemble.pressure=3.84e12 'move.0={ kind = "volume", max_step = 0.001, tune = false }'
done
