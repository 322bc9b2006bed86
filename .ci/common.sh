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
