#!/usr/bin/env bash
# Gadolinium-doped ceria, as docs/validation.md describes it.
#   tests/ceria.sh FOLDER order       at 1800 K, a chain from random dopants and one from a precipitate must meet
#   tests/ceria.sh FOLDER cold        the same in a larger crystal at 1000 K, where the dopants hold the vacancies; overrides may follow
#   tests/ceria.sh FOLDER vacancies   at 1500 K, swaps must put as many vacancies beside Gd as hops alone do
# The runs stay in FOLDER, so the same command continues after an interruption. MPIEXEC is as for tests/validate.sh.
set -euo pipefail
# shellcheck source=tests/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

mkdir -p "${1:?name a folder for the runs}"
runs=$(cd "$1" && pwd)
need_packages jq >&2
need_program "$runs" >&2
launcher=${MPIEXEC-$(command -v mpiexec || true)}

# run NAME [OVERRIDE...]
run() {
    local setting options=()
    for setting in "${@:2}"; do options+=(--set "$setting"); done
    ${launcher:+"$launcher" -n 2} "$COULOMBMC_PROGRAM" run "$root/examples/ceria.toml" --out "$runs/$1" "${options[@]}" >"$runs/$1.log" 2>&1 ||
        fail "$1: $(tail -n 3 "$runs/$1.log")"
}

# start NAME CELLS VACANCIES [REGION]: the doped lattice, with its dopants and vacancies in that region.
start() {
    local dopants="{ from = \"Ce\", to = \"Gd\", count = $((2 * $3))${4:-} }"
    launcher='' run "start-$1" 'move=[{ kind = "displace", max_step = 1e-6 }]' run.chains=1 run.equilibration_sweeps=0 run.steps=1 \
        "system.lattice.repeat=$2" "system.substitute=[$dopants, { from = \"O\", to = \"Vac\", count = $3${4:-} }]"
    cp "$runs/start-$1/final/chain-0.xyz" "$runs/start-$1.xyz"
}

# meet NAME CELLS VACANCIES HEIGHT [OVERRIDE...]: the second chain starts with a block of Gd₂O₃, 10 Å wide and so high.
meet() {
    local summary=$runs/$1/summary.json
    start "$1-0" "$2" "$3"
    start "$1-1" "$2" "$3" ", x = [0, 10], y = [0, 10], z = [0, $4]"
    SECONDS=0
    run "$1" "system={ structure = \"$runs/start-$1-{chain}.xyz\" }" run.chains=2 "${@:5}"
    jq -r '.observables | to_entries[] | select(.key | test("energy_per_ion|warren"))
        | "| \(.key) | \(.value.mean) | \(.value.error) | \(.value.r_hat) |"' "$summary"
    echo "It took $((SECONDS / 60)) min $((SECONDS % 60)) s."
    jq -e '.verdict == "converged"' "$summary" >/dev/null || fail "$(jq -r '.warnings[]' "$summary")"
}

swap() { echo "{ kind = \"swap\", species = [\"$1\", \"$2\"], gradual = true, weight = 0.002 }"; }

case ${2:-} in
    order) meet order 3 8 5 ;;
    cold)
        meet cold 4 16 10 ensemble.temperature=1000 run.equilibration_sweeps=500 run.sweeps=6000 \
            "move=[{ kind = \"guided\" }, $(swap Ce Gd), $(swap O Vac)]" "${@:3}"
        ;;
    vacancies)
        start hot 3 8
        hot=("system={ structure = \"$runs/start-hot.xyz\" }" ensemble.temperature=1500 run.chains=2 run.equilibration_sweeps=500
            'observables={ pressure_every_sweeps = 0, trajectory = { every_sweeps = 10, chains = [0, 1] } }')
        run hops "${hot[@]}" run.sweeps=48000 'move=[{ kind = "guided" }]'
        run swaps "${hot[@]}" run.sweeps=6000 'move=[{ kind = "guided" }, { kind = "swap", species = ["O", "Vac"], gradual = true }]'
        python3 "$root/tests/beside_dopants.py" "$runs/hops" "$runs/swaps"
        ;;
    *) fail "say order, cold or vacancies" ;;
esac
