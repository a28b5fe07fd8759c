# shellcheck shell=bash
# Shared by the scripts in this folder.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

# Installs those of the named Debian packages that are missing.
need_packages() {
    local package missing=() apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=300)
    command -v dpkg-query >/dev/null || { echo "This is not Debian or Ubuntu: install the equivalents of $* yourself." >&2; return 0; }
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || apt=(sudo "${apt[@]}")
    echo "Installing ${missing[*]}"
    "${apt[@]}" update >/dev/null && "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null
}

# Sets COULOMBMC_PROGRAM to a fresh installation under the given folder, unless it names a program already.
need_program() {
    [[ -z ${COULOMBMC_PROGRAM:-} ]] || return 0
    "$root/deploy/install.sh" "$1/prefix" && export COULOMBMC_PROGRAM=$1/prefix/bin/coulombmc
}

# Prints the parts of a summary.json that equal runs must share.
results_of() {
    jq -S '{status, acceptance, observables, states, chains}' "$1/summary.json"
}

expect_finished() {
    jq -e --argjson chains "$2" '.status == "finished" and (.chains | length) == $chains' "$1/summary.json" >/dev/null ||
        fail "$1 does not hold a finished run of $2 chains"
}
