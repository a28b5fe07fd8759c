#!/usr/bin/env bash
# Builds the program and runs a small example: on two ranks where MPI is installed, else as two chains in one process.
set -euo pipefail

cd "$(dirname "${BASH_SOURCE[0]}")/.."
command -v dotnet >/dev/null || { echo "error: the .NET 10 SDK is needed, and dotnet is not on the PATH." >&2; exit 1; }

echo "Building."
dotnet build src/CoulombMc.Cli -c Release -p:RunAnalyzers=false --disable-build-servers -v quiet -nologo
run=(dotnet src/CoulombMc.Cli/bin/Release/net10.0/CoulombMc.Cli.dll run examples/quickstart.toml --set run.chains=2)

if command -v mpiexec >/dev/null; then
    # Open MPI otherwise refuses a machine with one core, and a container's root user.
    export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
    export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    exec mpiexec -n 2 "${run[@]}"
fi
exec "${run[@]}"
