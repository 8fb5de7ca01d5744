#!/usr/bin/env bash
# Builds the Dockerfile with buildah and runs it: sign in and upload, restart on the same volume, and find both.
# It does so for this repository, and for a site made by `haxite new`. Needs root, buildah and debootstrap.
# Usage: scripts/test-container.sh [repository] [site]
# Set BUILD_IMAGE and RUN_IMAGE to use real base images in place of the stand-ins.
source "$(dirname "$0")/site-checks.sh"
export STORAGE_DRIVER=${STORAGE_DRIVER:-vfs} BUILDAH_ISOLATION=${BUILDAH_ISOLATION:-chroot}
image=localhost/haxite-under-test
container=

remove_container() {
  [ -z "$server" ] || kill "$(cat "$work/volume/pid")" 2>/dev/null || true
  [ -z "$container" ] || buildah rm "$container" >/dev/null 2>&1 || true
}
trap 'remove_container; clean_up' EXIT

if [ -z "${BUILD_IMAGE:-}" ] && ! buildah inspect --type image localhost/haxite-build >/dev/null 2>&1; then
  say 'Making the stand-in base images, which are kept for the next run'
  bash "$repo/scripts/stand-in-images.sh"
fi

# setting NAME EXPRESSION: sets the array NAME from the image's configuration.
setting() {
  mapfile -t "$1" < <(buildah inspect --type image "$image" |
    node -p "const config = JSON.parse(fs.readFileSync(0)).Docker.config; ($2).join('\n')")
}

# Each start is a new container, so only the volume carries anything over.
start() {
  container=$(buildah from --pull-never "$image")
  inside=(buildah run --network host --volume "$work/volume:${volumes[0]}" --env "PORT=$port" "$@" "$container" --)
  # exec keeps the process id, by which the server is later sent its signal.
  serve "${inside[@]}" sh -c 'echo $$ >data/pid; exec "$@"' sh "${command[@]}"
}

stop() {
  kill -TERM "$(cat "$work/volume/pid")"
  wait "$server" || fail 'the server did not exit with 0 on SIGTERM'
  server=
  if "${inside[@]}" "${health[@]}" 2>/dev/null; then fail 'the health check passes with no server'; fi
  node -e "
    const lines = fs.readFileSync('$work/log', 'utf8').trim().split('\n').map((line) => JSON.parse(line));
    assert(lines.some(({ uri, reqId }) => uri === '/admin' && reqId));
  " || fail 'the log is not JSON lines with request ids'
  echo 'ok: SIGTERM ends it with 0, and its log is JSON lines with request ids'
  buildah rm "$container" >/dev/null
}

for subject in ${*:-repository site}; do
  case $subject in
    repository) context=$repo ;;
    site)
      context=$work/site
      npm --prefix "$repo" run --silent haxite -- new "$context"
      ;;
    *) fail "\"$subject\" is neither repository nor site" ;;
  esac

  say "$subject: building the image"
  # Only Docker's format has a health check.
  buildah bud --format docker --tag "$image" --build-arg "BUILD_IMAGE=${BUILD_IMAGE:-localhost/haxite-build}" \
    --build-arg "RUN_IMAGE=${RUN_IMAGE:-localhost/haxite-run}" "$context"
  setting command config.Cmd
  setting health 'config.Healthcheck.Test.slice(1)'
  setting volumes 'Object.keys(config.Volumes)'

  # As Docker does, give a new volume the owner of the image's folder.
  container=$(buildah from --pull-never "$image")
  rm -rf "$work/volume"
  cp -a "$(buildah mount "$container")${volumes[0]}" "$work/volume"
  buildah rm "$container" >/dev/null

  say "$subject: first start"
  start --env "ADMIN_PASSWORD=$password"
  expect 'the user' "$(ps -o uid= -p "$(cat "$work/volume/pid")" | tr -d ' ')" 1000
  expect 'Node' "$("${inside[@]}" node -p 'process.version.split(".")[0]')" v24
  expect_no_tools "$("${inside[@]}" ls -1 node_modules)"
  "${inside[@]}" "${health[@]}" || fail 'the health check fails'
  "${inside[@]}" haxite db status
  sign_in
  upload_cover
  stop

  say "$subject: restart on the same volume, with two workers"
  start --env WORKERS=2
  expect '/admin, still signed in' "$(status /admin)" 200
  expect 'the cover, still stored' "$(status "$cover")" 200
  stop
  buildah rmi "$image" >/dev/null
done
say 'Passed'
