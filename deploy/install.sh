#!/usr/bin/env bash
# Installs PREFIX/bin/coulombmc. It carries its own .NET runtime, and needs neither this checkout nor the SDK afterwards.
set -euo pipefail

if [[ $# -ne 1 || $1 == -* || -z $1 ]]; then
    echo "usage: $0 PREFIX    (for example: $0 ~/.local)" >&2
    exit 2
fi
command -v dotnet >/dev/null || { echo "error: the .NET 10 SDK is needed, and dotnet is not on the PATH." >&2; exit 1; }

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
mkdir -p "$1/bin" "$1/lib"
prefix=$(cd "$1" && pwd)
scratch=$(mktemp -d)
staged=$(mktemp -d "$prefix/lib/coulombmc.XXXXXX")
trap 'rm -rf "$scratch" "$staged"' EXIT

# A restore for one platform would rewrite the checkout's lock files, so a copy is built.
cp "$root"/{Directory.*.props,global.json,LICENSE,.editorconfig} "$scratch"
tar -C "$root" --exclude=bin --exclude=obj -cf - src examples | tar -C "$scratch" -xf -
(cd "$scratch" && dotnet publish src/CoulombMc.Cli -c Release --use-current-runtime --self-contained -o published \
    -p:PublishReadyToRun=true -p:RunAnalyzers=false --disable-build-servers -v quiet -nologo >&2)

cp -R "$scratch/published/." "$root/LICENSE" "$staged"
mv "$staged/CoulombMc.Cli" "$staged/coulombmc"
chmod -R a+rX "$staged"
rm -rf "$prefix/lib/coulombmc"
mv "$staged" "$prefix/lib/coulombmc"
ln -sfn ../lib/coulombmc/coulombmc "$prefix/bin/coulombmc"
echo "Installed $prefix/bin/coulombmc $("$prefix/bin/coulombmc" --version)"
