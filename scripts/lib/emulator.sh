# shellcheck shell=bash
# Fetches and builds what the emulated NIC needs, once, into a cache outside the source tree.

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

# QEMU emulates the 82576 from version 8.1, which Debian 12 does not have.
fetch_qemu() {
    debootstrap --variant=minbase trixie . "$(debian_mirror)" &&
        cp /etc/resolv.conf /etc/hosts etc/ &&
        chroot . env DEBIAN_FRONTEND=noninteractive \
            apt-get install -y --no-install-recommends qemu-system-x86
}

fetch_kernel() {
    local package
    package=$(apt-cache depends linux-image-amd64 | awk '/Depends: linux-image/ { print $2; exit }')
    apt-get download "$package" && dpkg -x ./*.deb . && rm ./*.deb
}

# Debian builds DPDK without RTE_LIBRTE_IEEE1588, so its igb driver never asks for a stamp.
build_stamping_driver() {
    local codename apt
    codename=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
    mkdir -p lists/partial
    echo "deb-src [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg]" \
        "$(debian_mirror) $codename main" >sources.list
    apt=(apt-get -o "Dir::Etc::SourceList=$PWD/sources.list" -o Dir::Etc::SourceParts=/dev/null
        -o "Dir::State::Lists=$PWD/lists" -o Dir::Cache::pkgcache= -o Dir::Cache::srcpkgcache=)
    "${apt[@]}" update && "${apt[@]}" source dpdk &&
        PATH=/usr/bin:$PATH meson setup out dpdk-*/ -Dc_args=-DRTE_LIBRTE_IEEE1588 \
            -Dplatform=generic -Dtests=false --default-library=shared \
            -Denable_drivers=net/e1000,bus/pci,bus/vdev,mempool/ring &&
        ninja -C out "drivers/librte_net_e1000.so.$(cat dpdk-*/ABI_VERSION)"
}

prepare_emulator() {
    cached qemu fetch_qemu
    cached kernel fetch_kernel
    cached driver build_stamping_driver
}
