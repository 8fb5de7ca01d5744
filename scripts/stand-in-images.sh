#!/usr/bin/env bash
# Makes localhost/haxite-run and localhost/haxite-build, which stand in for node:24-bookworm-slim and
# node:24-bookworm where no image can be pulled. They take this machine's Debian mirror, npm registry and
# certificates, so do not publish them. Needs root, debootstrap and buildah.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/root

mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
debootstrap --variant=minbase bookworm "$root" $mirror >"$work/log" || { tail "$work/log"; exit 1; }
rm -rf "$root"/var/cache/apt/archives/*.deb
apt-config dump Acquire::http Acquire::https | grep -i proxy >"$root/etc/apt/apt.conf.d/proxy" || true

node=$(cd "$work" && npm pack --silent "node-linux-$(node -p process.arch)@24")
tar -xzf "$work/$node" -C "$root/usr/local" --strip-components=1 package/bin package/include
mkdir -p "$root/usr/local/lib/node_modules"
cp -r "$(dirname "$(readlink -f "$(command -v npm)")")/.." "$root/usr/local/lib/node_modules/npm"
for tool in npm npx; do ln -s "../lib/node_modules/npm/bin/$tool-cli.js" "$root/usr/local/bin/$tool"; done

container=$(buildah from scratch)
buildah add --quiet "$container" "$root" /
buildah config --env PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin "$container"
buildah run "$container" -- useradd --uid 1000 --create-home node
buildah commit --quiet "$container" localhost/haxite-run

buildah run "$container" -- sh -c \
  'apt-get update && apt-get install --yes --no-install-recommends g++ make python3 git' >"$work/log" 2>&1 ||
  { tail "$work/log"; exit 1; }
buildah copy --quiet "$container" "${NODE_EXTRA_CA_CERTS:-/etc/ssl/certs/ca-certificates.crt}" /etc/machine-ca.crt
# Unoptimised, SQLite compiles in a quarter of the time.
buildah config --env NODE_EXTRA_CA_CERTS=/etc/machine-ca.crt --env "npm_config_registry=$(npm config get registry)" \
  --env npm_config_nodedir=/usr/local --env npm_config_audit=false --env npm_config_update_notifier=false \
  --env CFLAGS=-O0 --env CXXFLAGS=-O0 "$container"
buildah commit --quiet --rm "$container" localhost/haxite-build
