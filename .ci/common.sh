# shellcheck shell=bash
# Defines what the other scripts share. They source it from the root of the crate.

# The tools that a script installs go here. A script that runs in a copy of the crate inherits the place.
export CI_TOOLS=${CI_TOOLS:-$PWD/target/tools}

fail() {
    echo "error: $1" >&2
    exit 1
}

# Copies the crate to the given folder and goes there, so that a check can change the manifest or the lock file.
enter_copy() {
    rm -rf "$1"
    mkdir -p "$1"
    cp -R .ci Cargo.toml Cargo.lock README.md src tests examples "$1"
    cd "$1" || exit
}

# Usage: install_from_conda_forge FOLDER PACKAGE...
install_from_conda_forge() {
    # micromamba keeps a cache and a list of environments in the home folder, so it gets another home.
    mkdir -p "$CI_TOOLS/micromamba"
    HOME=$CI_TOOLS/micromamba MAMBA_ROOT_PREFIX=$CI_TOOLS/micromamba \
        micromamba create --yes --quiet --prefix "$1" --override-channels --channel conda-forge "${@:2}"
}
