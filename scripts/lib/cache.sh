# shellcheck shell=bash
# A cache outside the source tree, for what is slow to fetch or to build.

cache=${TWOHOP_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/twohop}

debian_mirror() {
    # shellcheck disable=SC2016
    apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | head -n 1
}

# cached NAME FUNCTION: has FUNCTION fill $cache/NAME, unless it has already done so to the end.
cached() {
    [ ! -e "$cache/$1.done" ] || return 0
    say "Preparing $cache/$1"
    rm -rf "${cache:?}/$1"
    mkdir -p "$cache/$1"
    (cd "$cache/$1" && quietly "$2")
    touch "$cache/$1.done"
}

# bootstrap SUITE [OPTION...]: puts a minimal Debian in the current directory.
bootstrap() {
    debootstrap --variant=minbase "${@:2}" "$1" . "$(debian_mirror)" &&
        cp /etc/resolv.conf /etc/hosts etc/
}
