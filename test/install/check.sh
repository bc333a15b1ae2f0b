#!/usr/bin/env bash
# Builds and runs the consumer project outside the checkout.
#   check.sh installed BUILD   against an installed tree that has then been moved
#   check.sh deb BUILD         against the unpacked Debian package, which must be portable, and runs its command
#   check.sh git BUILD         with FetchContent from a git URL: shared, C++20, portable, real only,
#                              and without Ifpack2 and MueLu
#   check.sh git-command       likewise as C++17 and complex, and runs the command; takes minutes
set -euo pipefail
route=$1
build=${2-}
source_dir=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
cp -r "$source_dir/test/install/consumer" .

case $route in
  installed)
    cmake --install "$build" --prefix first >/dev/null
    mv first moved
    if grep -rF "$source_dir" moved/lib*/cmake moved/include; then exit 1; fi
    options=(-DCMAKE_PREFIX_PATH="$scratch/moved" -DFIRST_COMPONENT=MueLu)
    ;;
  deb)
    # The build type None spares the optimizer's time, and still shows the instruction set.
    cpack --config "$build/CPackConfig.cmake" -C None -B package
    dpkg-deb --field package/*.deb Depends | grep libtrilinos-belos
    dpkg-deb --extract package/*.deb root
    if [[ $(uname -m) == x86_64 ]]; then
      # The first x86-64 processors have no instruction whose name starts with a v, as AVX's do.
      # The command has the libraries linked in.
      objdump --disassemble --no-show-raw-insn root/usr/bin/eigbicg >code
      if grep -m 1 -P '^ *[0-9a-f]+:\tv' code; then exit 1; fi
    fi
    root/usr/bin/eigbicg solve gallery:convdiff2d,l=20 --random-rhs 4
    options=(-DCMAKE_PREFIX_PATH="$scratch/root/usr" -DLAST_COMPONENT=NOX)
    ;;
  git | git-command)
    # A repository of the working tree, so that uncommitted changes are tested too
    git init --quiet --initial-branch=main repository
    cp -r "$source_dir"/{CMakeLists.txt,LICENSE,README.md,cmake,docs,packages,src} repository
    git -C repository add .
    git -C repository -c user.name=test -c user.email=test@invalid commit --quiet -m test
    options=(-DEIGBICG_GIT_URL="file://$scratch/repository" -DBUILD_SHARED_LIBS=ON
      -DCMAKE_CXX_STANDARD=20 -DEIGBICG_PORTABLE=ON)
    if [[ $route == git ]]; then
      options+=(-DEIGBICG_WITH_IFPACK2=OFF -DEIGBICG_WITH_MUELU=OFF)
    else
      options+=(-DEIGBICG_BUILD_COMMAND=ON -DCMAKE_CXX_STANDARD=17)
    fi
    ;;
esac

cmake -S consumer -B consumer-build -G Ninja "${options[@]}" >/dev/null
cmake --build consumer-build --target consumer --parallel 2
consumer-build/consumer
if [[ $route == git-command ]]; then
  cmake --build consumer-build --target eigbicg_command --parallel 2
  consumer-build/_deps/eigbicg-build/bin/eigbicg solve gallery:wilson,l=2 --random-rhs 4
fi
