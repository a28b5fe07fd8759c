#!/usr/bin/env bash
# Builds the library package, the dotnet tool package and the self-contained archive into DIR (default: artifacts/).
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
mkdir -p "${1:-$root/artifacts}"
out=$(cd "${1:-$root/artifacts}" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

for project in CoulombMc CoulombMc.Cli; do
    dotnet pack "$root/src/$project" -c Release -o "$out" -p:RunAnalyzers=false --disable-build-servers -v quiet -nologo >&2
done

"$root/deploy/install.sh" "$scratch/prefix" >&2
version=$("$scratch/prefix/bin/coulombmc" --version)
name=coulombmc-$version
mv "$scratch/prefix" "$scratch/$name"
mkdir -p "$scratch/$name/share/coulombmc"
tar -C "$root" --exclude='*.out' -cf - README.md LICENSE docs examples jobscripts | tar -C "$scratch/$name/share/coulombmc" -xf -
archive=$out/$name-$(uname -s | tr '[:upper:]' '[:lower:]')-$(uname -m).tar.gz
tar -C "$scratch" --owner=0 --group=0 -czf "$archive" "$name"

printf '%s\n' "$out"/*."$version".nupkg "$archive"
