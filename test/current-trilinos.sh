#!/usr/bin/env bash
# Makes a Debian root that has a chosen version of Trilinos, and builds and tests the project in it.
# A later run uses the same root and build.
set -euo pipefail
project=$(realpath "$(dirname "$0")/..")
# shellcheck source=cmake/debian-packages.sh
source "$project/cmake/debian-packages.sh"

usage() {
  cat >&2 <<'TEXT'
usage: test/current-trilinos.sh FOLDER [VERSION [COMMAND...]]
  VERSION  17.0 (the default) or 16.1 on Debian unstable, or 13.2 on Debian 13
  COMMAND  runs in the checkout inside the root, in place of ./quickstart test
The exit status is 77 if Debian's packages cannot be installed.
TEXT
  exit 2
}

[[ ${1--} != -* ]] || usage
version=${2-17.0}
case $version in
  17.0 | 16.1) suites=(sid experimental) ;;
  13.2) suites=(trixie) ;;
  *) usage ;;
esac
((EUID == 0)) || exec sudo --preserve-env=EIGBICG_DATA_DIR "$0" "$@"
root=$(realpath -m "$1")/trilinos-$version
command=("${@:3}")
((${#command[@]} > 0)) || command=(./quickstart test)

make_root() {
  local mirror sources=() suite
  # shellcheck disable=SC2016 # apt expands this
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
  for suite in "${suites[@]}"; do sources+=("deb $mirror $suite main"); done
  rm -rf --one-file-system "$root"
  mkdir -p "$root"
  # This machine's apt may need a proxy, and the root's then needs it too.
  apt-config dump Acquire >"$root.apt"
  # Only Trilinos may come from experimental, whose Open MPI conflicts with it.
  printf 'Package: src:trilinos\nPin: version %s*\nPin-Priority: 1001\n' "$version" >"$root.pin"
  unshare --mount mmdebstrap --quiet --variant=apt --aptopt="$root.apt" \
    --setup-hook="upload '$root.pin' /etc/apt/preferences.d/trilinos" \
    --include="${build_packages[*]} ${test_packages[*]}" "${suites[0]}" "$root" "${sources[@]}"
}

has_trilinos() {
  [[ $(dpkg-query --admindir="$root/var/lib/dpkg" -W -f '${db:Status-Status} ${Version}' \
    trilinos-all-dev 2>/dev/null) == "installed $version"* ]]
}

if [[ ! -e $root/eigbicg ]]; then
  install_missing mmdebstrap debian-archive-keyring
  apt-get update -qq
  echo "Installing Debian with Trilinos $version in $root"
  if ! make_root || ! has_trilinos; then
    echo "Skipped: Debian's packages of Trilinos $version cannot be installed." >&2
    exit 77
  fi
  mkdir "$root"/{build,data,eigbicg}
fi

# The checkout is read-only in the root, except build/, which is the root's own folder.
enter_root() {
  mount -t proc proc "$root/proc"
  mount --rbind /sys "$root/sys"
  mount --rbind /dev "$root/dev"
  mount --bind -o ro /etc/hosts "$root/etc/hosts"
  mount --bind -o ro "$project" "$root/eigbicg"
  mount --bind "$root/build" "$root/eigbicg/build"
  local environment=(HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin)
  if [[ -n ${EIGBICG_DATA_DIR-} ]]; then
    mount --bind -o ro "$EIGBICG_DATA_DIR" "$root/data"
    environment+=(EIGBICG_DATA_DIR=/data)
  fi
  exec chroot "$root" env --ignore-environment --chdir=/eigbicg "${environment[@]}" "$@"
}

touch "$root/etc/hosts"
[[ -d $project/build ]] || install -d -o "$(stat -c %u "$project")" "$project/build"
export root project
export -f enter_root
unshare --mount bash -euc 'enter_root "$@"' enter_root "${command[@]}"
