# Shared by the scripts that test a site from outside. It is sourced, and sets $repo, $work and $url.
set -euo pipefail

repo=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
work=$(mktemp -d)
port=$(node -e "const s = require('net').createServer().listen(0, () => { console.log(String(s.address().port)); s.close(); })")
url=http://127.0.0.1:$port
password='plum harbour 47'
server=

clean_up() {
  [ -z "$server" ] || kill -- "-$server" 2>/dev/null || true
  rm -rf "$work"
}
trap clean_up EXIT

say() { printf '\n== %s (%s s)\n' "$1" "$SECONDS"; }
fail() { echo "FAILED: $1" >&2; exit 1; }
expect() { [ "$2" = "$3" ] || fail "$1 is \"$2\", not \"$3\""; echo "ok: $1 is $3"; }

# status PATH [CURL OPTIONS]: the status of a request, made with the cookies so far.
status() {
  curl --silent --noproxy '*' --max-time 30 --output "$work/body" --write-out '%{http_code}' \
    --cookie "$work/cookies" --cookie-jar "$work/cookies" "${@:2}" "$url$1" || true
}

# serve COMMAND...: starts a server in a process group of its own, and waits until it is ready.
serve() {
  setsid "$@" >"$work/log" 2>&1 &
  server=$!
  for _ in $(seq 240); do
    [ "$(status /readyz)" != 200 ] || return 0
    kill -0 "$server" 2>/dev/null || break
    sleep 0.5
  done
  cat "$work/log"
  fail 'the server did not start'
}

stop_server() {
  kill -- "-$server"
  wait "$server" || true
  server=
  for _ in $(seq 60); do
    [ "$(status /healthz)" != 000 ] || return 0
    sleep 0.5
  done
  fail 'the server did not stop'
}

sign_in() {
  rm -f "$work/cookies"
  expect 'the home page' "$(status /)" 200
  expect 'its stylesheet' "$(status "$(grep -o '/assets/site-[^"]*' "$work/body")")" 200
  expect '/admin, signed out' "$(status /admin --header 'accept: application/json')" 401
  expect 'signing in' "$(status /login --data login=admin --data-urlencode "pass=$password")" 303
  expect '/admin, signed in' "$(status /admin)" 200
}

# Publishes a post with a cover, and sets $cover to the address of its resized copy.
upload_cover() {
  base64 --decode >"$work/cover.gif" <<<R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7
  expect 'a post with a cover' "$(status /blog/new --form title=Tides --form body=Text --form "cover=@$work/cover.gif")" 303
  expect 'the blog' "$(status /blog)" 200
  cover=$(grep -o -m 1 'src="/_files/[^"]*' "$work/body" | cut -c 6-) || fail 'the blog shows no cover'
  expect 'the cover' "$(status "$cover")" 200
}

# expect_no_tools LISTING: the listing of a production node_modules.
expect_no_tools() {
  grep -qx fastify <<<"$1" || fail 'the production packages are missing'
  expect 'the count of build tools' "$(grep -cxE 'typescript|tsx|esbuild|sass|vitest|vite|postcss' <<<"$1")" 0
}
