#!/usr/bin/env bash
# Times whole runs of examples/paper.toml, of its variants, of NaCl and of water, as CSV. Run it with nothing else on the machine.
# usage: benchmarks/targets.sh [GROUP…]    by default all but huge
# groups: main threads walkers ranks shapes overhead large water slabs skewed strains formulas huge
# ROUNDS (default 5) sets the repeats. The cases of a group take turns, so that a slow spell falls on all alike.
set -euo pipefail
# shellcheck source=tests/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/../tests/common.sh"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
need_packages jq time mpich >&2
need_program "$scratch" >&2

names=() commands=()

# [job=FILE] add NAME LAUNCHER SETTING…
add() {
    names+=("$1")
    local file=${job:-$root/examples/paper.toml}
    local command="$2 ${COULOMBMC_PROGRAM@Q} run ${file@Q} --out ${scratch@Q}/out" setting
    for setting in "${@:3}"; do command+=" --set ${setting@Q}"; done
    commands+=("$command")
}

cells() { echo "system.lattice.repeat=[$1,$2,$3]"; }

# Runs the cases added so far, and prints a row for each.
measure() {
    local round i
    for ((round = 0; round < ${1:-${ROUNDS:-5}}; round++)); do
        for i in "${!names[@]}"; do
            rm -rf "$scratch/out"
            /usr/bin/time -f %M -o "$scratch/memory" bash -c "${commands[i]}" >/dev/null 2>"$scratch/log" || { cat "$scratch/log" >&2; fail "${names[i]}"; }
            jq -c --argjson kb "$(<"$scratch/memory")" '. + {kb: $kb}' "$scratch/out/summary.json" >>"$scratch/case-$i"
        done
    done
    for i in "${!names[@]}"; do
        jq -rs --arg name "${names[i]}" '
            def digits: . * 1000 | round / 1000;
            def mean: add / length;
            def error: mean as $mean | if length < 2 then null else (map(pow(. - $mean; 2)) | add) / (length - 1) / length | sqrt | digits end;
            map(.timings.microseconds_per_step) as $us | map(.timings) as $timings | .[0] as $run
            | [$name, $run.ions, $run.method, $run.terms, ($us | mean | digits), ($us | error), ($us | min | digits), ($run.coulomb_error.mean * 1e6 | round / 1e6),
               ([$run.acceptance[]][0] | digits), ($timings | map(.set_up) | mean | digits),
               ($timings | map((.sampling + .checks) / (.moves + .sampling + .checks)) | mean | digits), (map(.kb) | max / 1000 | round), $run.chains[0].energy] | @csv' "$scratch/case-$i"
        rm "$scratch/case-$i"
    done
    names=() commands=()
}

# A ball of 17,000 ions in a box that is 125 times as large.
droplet() {
    awk 'BEGIN {
        for (x = -16; x < 16; x++) for (y = -16; y < 16; y++) for (z = -16; z < 16; z++)
            if ((x + 0.5) ^ 2 + (y + 0.5) ^ 2 + (z + 0.5) ^ 2 < 256) row[n++] = ((x + y + z) % 2 ? "Na" : "Cl") " " 3.3 * x " " 3.3 * y " " 3.3 * z
        print n; print "Lattice=\"425 0 0 0 425 0 0 0 425\""
        for (i = 0; i < n; i++) print row[i]
    }' >"$scratch/droplet.xyz"
    sed "s|^lattice = .*|structure = \"droplet.xyz\"|" "$root/examples/paper.toml" >"$scratch/droplet.toml"
    job=$scratch/droplet.toml add "droplet $1" "" "electrostatics.method=$1"
}

# water MOLECULES EDGE SWEEPS: translations and rotations of the size that the liquid tunes them to.
water() {
    job=$root/examples/water.toml add "water $1" "" "system.random={ box = $2, count = { water = $1 } }" "ensemble={ temperature = 300.0 }" \
        'move=[{ kind = "displace", max_step = 0.2, tune = false }, { kind = "rotate", max_degrees = 30, tune = false }]' \
        "observables={ pressure_every_sweeps = 0 }" "run={ seed = 1, sweeps = $3 }"
}

# Rock salt with a constant of 5.75 Å, in three cells of the same crystal.
rock_salt_cells() {
    awk -v half=2.875 -v folder="$scratch" '
        function begin(name, ions, ax, bx, by, cx, cz) {
            file = folder "/" name ".xyz"
            printf "%d\nLattice=\"%.9f 0 0 %.9f %.9f 0 %.9f 0 %.9f\"\n", ions, ax, bx, by, cx, cz >file
        }
        function ion(odd, x, y, z) { printf "%s %.9f %.9f %.9f\n", (odd % 2 ? "Cl" : "Na"), x, y, z >file }
        function layers(name, count, lean) {
            begin(name, 4 * count, 2 * half, 0, 2 * half, lean * half, count * half)
            for (x = 0; x < 2; x++) for (y = 0; y < 2; y++) for (z = 0; z < count; z++) ion(x + y + z, x * half, y * half, z * half)
        }
        BEGIN {
            layers("cubic", 2, 0)
            layers("monoclinic", 3, 1)
            a = sqrt(2) * half; c = sqrt(12) * half
            begin("hexagonal", 6, a, -a / 2, sqrt(3) * a / 2, 0, c)
            for (z = 0; z < 6; z++) ion(z, 0, z % 3 * a / sqrt(3), z * c / 6)
        }'
}

# salt CELL REPEAT SWEEPS [AXES]: displacements in the crystal at 600 K, and with AXES a volume move in each sweep.
salt() {
    local moves='{ kind = "displace" }' ensemble="temperature = 600.0"
    [[ -z ${4:-} ]] || moves+=", { kind = \"volume\", axes = \"$4\", max_step = 5e-4 }" ensemble+=", pressure = 1.0"
    job=$root/examples/melt.toml add "$1${4:+ $4}" "" "system={ structure = \"$scratch/$1.xyz\", repeat = $2 }" "move=[$moves]" \
        "ensemble={ $ensemble }" electrostatics.method=cellwise "run={ seed = 1, equilibration_sweeps = $3, sweeps = $3 }"
}

# The melt, with its pairs as they are and as formulas.
formulas() {
    awk '/^form = / { print "form = \"formula\"\nenergy = \"a * exp((sigma - r) / rho) - c / r^6 - d / r^8\""; next }
        /^(a|rho|sigma|c|d) = / { printf "constants." } 1' "$root/examples/melt.toml" >"$scratch/formulas.toml"
    local settings=("move=[{ kind = \"$1\" }]" electrostatics.method=cellwise "run={ seed = 1, equilibration_sweeps = 200, sweeps = $2 }")
    job=$root/examples/melt.toml add "$1" "" "${settings[@]}"
    job=$scratch/formulas.toml add "$1, formulas" "" "${settings[@]}"
}

echo "case,ions,method,terms,us_per_step,us_error,us_best,coulomb_error_kt,acceptance,set_up_seconds,share_of_sampling_and_checks,peak_mb,last_energy"
(($#)) || set -- main threads walkers ranks shapes overhead large water slabs skewed strains formulas
for group; do
    case $group in
    main)
        add local ""
        add cellwise "" electrostatics.method=cellwise
        measure
        ;;
    threads)
        add "one thread" ""
        add "two threads" "" run.threads=2
        add "two threads on one core" "taskset -c 0" run.threads=2
        measure
        ;;
    walkers)
        add "one thread" "" "$(cells 50 50 50)" electrostatics.method=cellwise
        add "two threads" "" "$(cells 50 50 50)" electrostatics.method=cellwise run.threads=2
        add "two ranks" "mpiexec.mpich -n 2" "$(cells 50 50 50)" electrostatics.method=cellwise
        measure "${ROUNDS:-3}"
        ;;
    water)
        water 1100 32.1 200
        water 300000 208.2 2
        measure "${ROUNDS:-2}"
        ;;
    ranks)
        for method in local cellwise; do
            for ranks in 1 2; do add "$ranks × $method" "mpiexec.mpich -n $ranks" "electrostatics.method=$method"; done
        done
        measure
        ;;
    shapes)
        for method in local cellwise; do
            add "cube $method" "" "$(cells 16 16 16)" "electrostatics.method=$method"
            add "rod $method" "" "$(cells 7 7 70)" "electrostatics.method=$method"
            add "slab $method" "" "$(cells 30 30 3)" "electrostatics.method=$method"
            add "brick $method" "" "$(cells 5 17 48)" "electrostatics.method=$method"
            droplet "$method"
        done
        measure
        ;;
    overhead)
        add "1,000 ions" "" "$(cells 5 5 5)" electrostatics.method=auto run.sweeps=2000
        add "1,000 ions, guided" "" "$(cells 5 5 5)" electrostatics.method=auto run.sweeps=2000 'move=[{ kind = "guided", max_step = 0.07 }]'
        add "97,336 ions" "" electrostatics.method=auto run.sweeps=100
        measure "${ROUNDS:-2}"
        ;;
    large)
        add local "" "$(cells 50 50 50)" run.sweeps=1
        add cellwise "" "$(cells 50 50 50)" electrostatics.method=cellwise
        add guided "" "$(cells 50 50 50)" electrostatics.method=cellwise 'move=[{ kind = "guided", max_step = 0.07 }]' run.sweeps=2
        measure "${ROUNDS:-2}"
        ;;
    slabs)
        slab=(electrostatics.method=auto system.boundary=slab) metal=("${slab[@]}" 'walls={ voltage = 1.0, gap = 1.5 }')
        add periodic "" electrostatics.method=auto
        add slab "" "${slab[@]}"
        add metal "" "${metal[@]}"
        add "metal, a million" "" "${metal[@]}" "$(cells 50 50 50)" run.sweeps=2
        add "film 1:80" "" "${slab[@]}" "$(cells 80 80 1)"
        measure "${ROUNDS:-3}"
        ;;
    skewed)
        rock_salt_cells
        salt cubic 23 6
        salt hexagonal "[34, 34, 14]" 6
        salt monoclinic "[23, 23, 15]" 6
        measure "${ROUNDS:-3}"
        ;;
    strains)
        rock_salt_cells
        salt cubic 11 60
        salt cubic 11 30 z
        salt cubic 11 30 cell
        salt hexagonal "[16, 16, 7]" 60
        salt hexagonal "[16, 16, 7]" 20 cell
        measure "${ROUNDS:-3}"
        ;;
    formulas)
        formulas displace 2500
        formulas guided 1500
        measure
        ;;
    huge)
        add cellwise "" "$(cells 108 108 108)" electrostatics.method=cellwise run.sweeps=2
        measure 1
        ;;
    *) fail "there is no group '$group'" ;;
    esac
done
