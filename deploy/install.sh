#!/bin/sh
# Installs Taskvisor on Debian or Ubuntu, with Node.js and nats-server if they are missing.
set -eu

OLDEST_NODE=20.6.0
PREFIX=${PREFIX:-/usr/local}
NODE_MIRROR=${NODE_MIRROR:-https://nodejs.org/dist/latest-v22.x}
PATH=$PREFIX/bin:$PATH:/usr/sbin:/sbin
export DEBIAN_FRONTEND=noninteractive
# The service's user must be able to read what root installs.
umask 022

usage() {
  cat <<'TEXT'
Usage: install.sh SOURCE [init|join ARGS...]

SOURCE is a package file, the https URL of one, or a git URL such as git+https://HOST/taskvisor.git#TAG.
With init or join, it goes on to run that command with --service. Run it again to upgrade.

  PREFIX       where to install (default: /usr/local)
  NODE_MIRROR  where to get Node.js if it is missing or too old (default: https://nodejs.org/dist/latest-v22.x)

Example:
  sudo sh install.sh taskvisor-0.1.0.tgz join ./node-token --region eu
TEXT
}

say() { printf 'install.sh: %s\n' "$1" >&2; }
fail() {
  say "$1"
  exit "${2:-1}"
}
has() { command -v "$1" >/dev/null; }

need_apt() {
  has apt-get || fail "This system has no apt-get. Install $1 by hand, then run this again."
  [ "$(id -u)" = 0 ] || fail "Installing $1 needs root. Run this with sudo."
}

apt_install() {
  need_apt "$*"
  say "Installing $* with apt."
  apt-get update -qq >&2
  # A new server often runs its first upgrades just now.
  apt-get install -qq --yes --no-install-recommends -o DPkg::Lock::Timeout=300 "$@" >&2 ||
    fail "apt could not install $*. Install that by hand, then run this again."
}

download() {
  has curl || apt_install curl ca-certificates
  curl --fail --silent --show-error --location --connect-timeout 30 --max-time 900 --output "$2" "$1" ||
    fail "Could not download $1."
}

# Debian 12 and Ubuntu 24.04 package a Node.js that is too old.
install_node() {
  case $(uname -m) in
    x86_64) arch=x64 ;;
    aarch64) arch=arm64 ;;
    *) fail "Install Node.js $OLDEST_NODE or later by hand on $(uname -m), then run this again." ;;
  esac
  say "Installing Node.js from $NODE_MIRROR."
  download "$NODE_MIRROR/SHASUMS256.txt" "$work/sums"
  line=$(grep -E "  node-v[0-9.]+-linux-$arch\.tar\.gz\$" "$work/sums") || fail "$NODE_MIRROR has no Node.js for $arch."
  archive=${line##* }
  download "$NODE_MIRROR/$archive" "$work/$archive"
  (cd "$work" && printf '%s\n' "$line" | sha256sum --check --status) || fail "$archive does not match its checksum."
  top=${archive%.tar.gz}
  tar -xzf "$work/$archive" -C "$PREFIX" --strip-components=1 --no-same-owner "$top/bin" "$top/lib"
  hash -r
}

install_nats() {
  need_apt nats-server
  # The package would start a server of its own, open to the network and with no password.
  if has systemctl; then systemctl --quiet mask nats-server.service; fi
  apt_install nats-server
}

case ${1:-} in
  -h | --help) usage && exit ;;
  '') usage >&2 && exit 2 ;;
esac
source=$1
shift
case ${1:-init} in
  init | join) ;;
  *) fail 'After SOURCE comes init, join or nothing. See --help.' 2 ;;
esac
case $source in
  git+* | git://* | https://*) ;;
  *) [ -f "$source" ] || fail 'SOURCE is no file, and does not start with https:// or git+. See --help.' 2 ;;
esac
[ $# = 0 ] || [ "$(id -u)" = 0 ] || fail 'Installing the service needs root. Run this with sudo.'
{ mkdir -p "$PREFIX" && [ -w "$PREFIX" ]; } || fail "Cannot write to $PREFIX. Run this with sudo, or set PREFIX."

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 130' INT TERM

{ has npm && printf 'v%s\n%s\n' "$OLDEST_NODE" "$(node --version)" | sort --version-sort --check=quiet; } || install_node
# Only a first server runs NATS.
[ "${1:-}" = join ] || has nats-server || install_nats

package=$work/taskvisor.tgz
case $source in
  git+* | git://* | https://*.git | https://*.git#*)
    has git || apt_install git ca-certificates
    case $source in https://*) source=git+$source ;; esac
    # npm cannot install globally straight from git a package that has to be built.
    (cd "$work" && npm pack --allow-git=all --ignore-scripts=false --loglevel=error "$source" >&2 && mv taskvisor-*.tgz "$package") ||
      fail 'npm could not build Taskvisor from that git URL.'
    ;;
  https://*) download "$source" "$package" ;;
  *) cp -- "$source" "$package" ;;
esac
tar -tzf "$package" package/dist/cli.cjs >/dev/null 2>&1 ||
  fail 'SOURCE is no Taskvisor package, or was not built. "npm pack --ignore-scripts=false" makes one.'
npm install --global --prefix "$PREFIX" --ignore-scripts --no-audit --no-fund --loglevel=error "$package" >&2
version=$("$PREFIX/bin/visor" --version)
say "Installed Taskvisor $version as $PREFIX/bin/visor."

[ $# = 0 ] || "$PREFIX/bin/visor" "$@" --service
