#!/usr/bin/env bash
# Installs the program outside the checkout in three ways, and runs the example with each under mpiexec -n 2.
# Usage: tests/packages.sh [GIT_URL]; the default is this checkout's last commit.
set -euo pipefail
# shellcheck source=tests/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
need_packages mpich jq

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

try() {
    mkdir "$scratch/$1.run"
    cp "$root/examples/quickstart.toml" "$scratch/$1.run"
    (cd "$scratch/$1.run" && mpiexec -n 2 "$2" run quickstart.toml >log 2>&1) || fail "from the $1: $(cat "$scratch/$1.run/log")"
    expect_finished "$scratch/$1.run/quickstart.out" 2
    echo "From the $1: $(grep Finished "$scratch/$1.run/log")"
}

"$root/deploy/package.sh" packages >/dev/null
dotnet tool install CoulombMc.Tool --source packages --tool-path tool >/dev/null
try tool "$scratch/tool/coulombmc"

mkdir archive
tar -C archive --strip-components=1 -xzf packages/coulombmc-*.tar.gz
[[ -e archive/lib/coulombmc/libcoreclr.so ]] || fail "the archive carries no runtime of its own"
try archive "$scratch/archive/bin/coulombmc"

git clone --quiet "${1:-file://$root}" clone
clone/deploy/install.sh "$scratch/a prefix" >/dev/null
rm -rf clone
try clone "$scratch/a prefix/bin/coulombmc"
