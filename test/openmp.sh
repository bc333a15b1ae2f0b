#!/usr/bin/env bash
# Builds Debian's Trilinos with OpenMP in a folder, and runs the tests and the thread benchmark on
# it. A run that is interrupted goes on where it was.
set -euo pipefail
project=$(realpath "$(dirname "$0")/..")
# shellcheck source=cmake/debian-packages.sh
source "$project/cmake/debian-packages.sh"

if (($# == 0)) || [[ $1 == -* ]]; then
  echo "usage: test/openmp.sh FOLDER [trilinos] [build] [test] [bench]   (all four by default)" >&2
  exit 2
fi
mkdir -p "$1"
folder=$(realpath "$1")
shift
(($# > 0)) || set -- trilinos build test bench

# Apt gets lists of its own, so the system's need no line for sources.
fetch_source() {
  local apt=(apt-get -qq -o "Dir::Etc::SourceList=$folder/apt/sources.list"
    -o Dir::Etc::SourceParts=/dev/null -o "Dir::State::Lists=$folder/apt/lists"
    -o "Dir::Cache=$folder/apt")
  rm -rf "$folder/apt"
  mkdir -p "$folder/apt/lists/partial"
  # shellcheck disable=SC2016 # apt expands these
  apt-get indextargets --format 'deb-src $(REPO_URI) $(RELEASE) main' 'Label: Debian' |
    sort -u >"$folder/apt/sources.list"
  "${apt[@]}" update
  (cd "$folder/apt" && "${apt[@]}" source --download-only trilinos &&
    dpkg-source --extract trilinos_*.dsc unpacked >/dev/null && mv unpacked ../source)
  rm -rf "$folder/apt"
}

step_trilinos() {
  [[ ! -e $folder/installed ]] || return 0
  install_missing "${build_packages[@]}" "${test_packages[@]}"
  [[ -d $folder/source ]] || fetch_source
  # The Serial node is the benchmark's yardstick, and the tests' node that is not the default.
  local on=(BUILD_SHARED_LIBS TPL_ENABLE_MPI {Kokkos_ENABLE,Tpetra_INST}_{OPENMP,SERIAL}
    Trilinos_ENABLE_{OpenMP,EXPLICIT_INSTANTIATION,Tpetra,Belos,Ifpack2,Amesos2})
  local off=(Trilinos_ENABLE_{Fortran,ALL_OPTIONAL_PACKAGES} Trilinos_ASSERT_MISSING_PACKAGES)
  local switches=("${on[@]/%/=ON}" "${off[@]/%/=OFF}")
  [[ -e $folder/trilinos/build.ninja ]] ||
    cmake -S "$folder/source" -B "$folder/trilinos" -G Ninja -Wno-dev -DCMAKE_BUILD_TYPE=None \
      -DCMAKE_CXX_FLAGS='-O2 -DNDEBUG -w' -DCMAKE_C_FLAGS='-O2 -DNDEBUG -w' \
      -DCMAKE_INSTALL_PREFIX="$folder/prefix" "${switches[@]/#/-D}"
  cmake --build "$folder/trilinos" --parallel "$(compile_jobs)" --target install
  touch "$folder/installed"
}

step_build() {
  cmake -S "$project" -B "$folder/eigbicg" -G Ninja -DEIGBICG_BUILD_TESTS=ON \
    -DCMAKE_PREFIX_PATH="$folder/prefix"
  cmake --build "$folder/eigbicg" --parallel "$(compile_jobs)"
}

# Ranks and threads outnumber the cores, so no thread is bound and none spins.
step_test() {
  OMP_NUM_THREADS=2 OMP_PROC_BIND=false OMP_WAIT_POLICY=passive \
    OMPI_MCA_hwloc_base_binding_policy=none ctest --test-dir "$folder/eigbicg" --output-on-failure
}

step_bench() { python3 "$project/bench/threads.py" "$folder/eigbicg/bin/bench_threads"; }

for step in "$@"; do
  if ! declare -F "step_$step" >/dev/null; then
    echo "There is no step named $step." >&2
    exit 2
  fi
  "step_$step"
done
