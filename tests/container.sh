#!/usr/bin/env bash
# Builds the Dockerfile with buildah and runs the example in the image on two ranks. Needs root and a Debian mirror, but no
# container engine or registry: the base images are made here. Usage: tests/container.sh [CACHE], where CACHE keeps the Debian base.
set -euo pipefail
# shellcheck source=tests/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
need_packages buildah debootstrap jq

scratch=$(mktemp -d)
trap 'rm -rf --one-file-system "$scratch"' EXIT
debian=${1:-$scratch}/debian
export BUILDAH_ISOLATION=chroot
buildah() { command buildah --root "$scratch/storage" --runroot "$scratch/run" --storage-driver vfs "$@"; }

if [[ ! -e $debian.complete ]]; then
    mkdir -p "$debian"
    debootstrap --variant=minbase --include=ca-certificates bookworm "$debian" >/dev/null
    rm -f "$debian"/var/cache/apt/archives/*.deb
    touch "$debian.complete"
fi
base=$(buildah from scratch)
buildah copy --quiet "$base" "$debian" /
buildah config --env PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin "$base"
buildah commit --quiet "$base" localhost/base >/dev/null

# The stand-in for the SDK image borrows this machine's SDK, and the packages that an installation here has fetched.
need_program "$scratch"
buildah config --env PATH=/sdk:/usr/sbin:/usr/bin:/sbin:/bin --env DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1 --env NUGET_PACKAGES=/packages "$base"
buildah commit --quiet "$base" localhost/sdk >/dev/null
buildah bud --quiet --pull-never --build-arg SDK_IMAGE=localhost/sdk --build-arg BASE_IMAGE=localhost/base \
    --volume "$(dirname "$(readlink -f "$(command -v dotnet)")"):/sdk:ro" --volume "${NUGET_PACKAGES:-$HOME/.nuget/packages}:/packages" \
    --tag localhost/coulombmc "$root" >/dev/null

container=$(buildah from --pull-never localhost/coulombmc)
[[ $(buildah run "$container" id -u) != 0 ]] || fail "the image runs as root"
buildah run "$container" mpiexec -n 2 coulombmc run /usr/local/share/coulombmc/examples/quickstart.toml --out quickstart.out
expect_finished "$(buildah mount "$container")/work/quickstart.out" 2
echo "The image was built, and ran the example on two ranks as an ordinary user."
