#!/usr/bin/env bash
# Makes a site from `npm pack` and from a git URL of the last commit, outside the checkout, with real installs.
# Each must pass its own check and tests, build, and serve from a production install.
# Usage: scripts/test-install.sh [tarball] [git]
source "$(dirname "$0")/site-checks.sh"

# Where better-sqlite3 cannot download its binary, each install would compile it again. Offer it this checkout's.
sqlite=$repo/node_modules/better-sqlite3
prebuild=$(node -p "\`better-sqlite3-v\${require('$sqlite/package.json').version}-node-v\${process.versions.modules}-\${process.platform}-\${process.arch}.tar.gz\`")
tar -czf "$work/$prebuild" -C "$sqlite" build/Release/better_sqlite3.node
export npm_config_better_sqlite3_local_prebuilds=$work

for source in ${*:-tarball git}; do
  case $source in
    tarball)
      spec=$work/$(cd "$repo" && npm pack --silent --pack-destination "$work")
      dependency=file:vendor/$(basename "$spec")
      ;;
    git)
      git clone --quiet --bare "$repo" "$work/haxite.git"
      spec=git+file://$work/haxite.git
      dependency=$spec#$(git -C "$repo" rev-parse HEAD)
      ;;
    *) fail "\"$source\" is neither tarball nor git" ;;
  esac

  say "$source: haxite new"
  cd "$work"
  npx --yes --package "$spec" haxite new "from-$source"
  cd "from-$source"
  expect 'the dependency' "$(node -p "require('./package.json').dependencies.haxite")" "$dependency"

  say "$source: npm test, which installs first"
  npm test
  say "$source: check and build"
  npm run check -- --strict
  npm run build

  say "$source: npm run dev"
  export PORT=$port ADMIN_PASSWORD=$password
  serve npm run dev
  sign_in
  stop_server

  say "$source: npm start, on a production install"
  npm ci --omit=dev
  expect_no_tools "$(ls node_modules)"
  npx haxite db status
  serve npm start
  expect '/admin, still signed in' "$(status /admin)" 200
  stop_server
  unset PORT ADMIN_PASSWORD
done
say 'Passed'
