# shellcheck shell=bash
# What the scripts share. Sourcing this moves to the project's root.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

say() { printf '\n== %s\n' "$*" >&2; }

# The packages that scripts/packages.txt lists under the named headings.
packages_for() {
  awk -v wanted=" $* " '
    /^\[/ { taking = index(wanted, " " substr($1, 2, length($1) - 2) " "); next }
    taking && NF && !/^#/ { print $1 }' scripts/packages.txt
}

is_installed() {
  case $1 in
    # Node often comes from elsewhere, and Debian's would conflict with it.
    nodejs) command -v node >/dev/null ;;
    npm) command -v npm >/dev/null ;;
    *) dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null | grep -qx installed ;;
  esac
}

# install_packages HEADING...: installs the ones that are missing.
install_packages() {
  if ! command -v apt-get >/dev/null; then
    say "This system has no apt, so install what scripts/packages.txt lists by hand."
    return
  fi
  local package missing=() as_root=()
  for package in $(packages_for "$@"); do
    is_installed "$package" || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "There is no sudo here. As root, run: apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  say "Installing ${missing[*]}"
  # One dead source fails the update, though the others may have all that is needed.
  "${as_root[@]}" apt-get update -qq || echo "apt-get update failed; trying the lists at hand." >&2
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

build_folder=build

is_configured() { [[ -f $build_folder/build.ninja ]]; }

# configure [CMAKE_ARGUMENT...]
configure() { cmake -S . -B "$build_folder" -G Ninja --log-level=WARNING "$@"; }

# build [TARGET...]
build() {
  cmake --build "$build_folder" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" -- "$@"
}

# Builds the programs, and no tests.
build_programs() {
  say "Building"
  is_configured || configure -DAFAR_TESTS=OFF
  build bin/afar bin/afar-client
}
