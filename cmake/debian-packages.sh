# shellcheck shell=bash disable=SC2034
# The Debian packages that quickstart and .ci/run need, and how to install them.

# Trilinos' CMake files link Scotch, but its packages do not depend on it.
build_packages=(g++ cmake ninja-build trilinos-all-dev libptscotch-dev libopenmpi-dev openmpi-bin
  libopenblas-dev libhdf5-openmpi-dev zlib1g-dev libmatio-dev libarchive-dev libcli11-dev
  nlohmann-json3-dev libmumps-dev)
test_packages=(libgtest-dev libgmock-dev python3 python3-h5py python3-scipy git dpkg-dev file)
# With a second MPI, a test checks that the build finds that of Trilinos.
second_mpi_packages=(mpich libmpich-dev)
lint_packages=(clang clang-format clang-tidy libclang-rt-dev shellcheck flake8 mypy)

install_missing() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian. Going on as if the equivalents of these were installed: $*"
    return
  fi
  local missing=() package sudo=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  ((EUID == 0)) || sudo=(sudo)
  echo "Installing${sudo:+ with sudo}: ${missing[*]}"
  "${sudo[@]}" apt-get update -qq
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# A compiler that has Tpetra in hand can take 3 GB.
compile_jobs() {
  awk -v cores="$(nproc)" \
    '/^MemTotal/ { n = int($2 / 3e6); print (n < 1 ? 1 : n < cores ? n : cores) }' /proc/meminfo
}
