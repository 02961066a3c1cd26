# shellcheck shell=bash
# Fetches and builds what the emulated NIC needs, and boots it.

# shellcheck source=scripts/lib/cache.sh
. "$(dirname "${BASH_SOURCE[0]}")/cache.sh"

# QEMU emulates the 82576 from version 8.1, which Debian 12 does not have.
fetch_qemu() {
    bootstrap trixie &&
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

# copy_with_libraries TREE DIRECTORY FILE...: puts programs in the guest, with all that they load.
copy_with_libraries() {
    local tree=$1 directory=$2
    shift 2
    mkdir -p "$tree/$directory"
    cp -L "$@" "$tree/$directory"
    ldd "$@" | grep -o '[[:space:]]/[^ ]*' | tr -d ' \t' | sort -u |
        xargs cp -L --parents -t "$tree"
}

pack_guest() {
    # shellcheck disable=SC2154
    local tree=$1/tree built=$root/build drivers module
    drivers=$(echo /usr/lib/*/dpdk/pmds-*)
    mkdir -p "$tree"/{bin,modules,rebuilt,proc,sys,dev,tmp,var/run}
    cp /bin/busybox "$tree/bin"
    cp "$root/tests/nic/init" "$tree"
    copy_with_libraries "$tree" opt "$built"/{twohop,twohop-dpdk} \
        "$built"/tests/{stamping-switch,libfree-latch.so}
    copy_with_libraries "$tree" "$drivers" "$drivers"/librte_{net_e1000,mempool_ring}.so.*.*
    cp "$cache"/driver/out/drivers/librte_net_e1000.so.*.[0-9] "$tree/rebuilt"
    for module in dca i2c-algo-bit igb uio uio_pci_generic; do
        find "$cache/kernel" -name "$module.ko*" -exec cp {} "$tree/modules" \;
    done
    (cd "$tree" && find . | cpio --quiet -o -H newc) >"$1/initramfs"
    cp "$cache"/kernel/boot/vmlinuz-* "$1/kernel"
}

# The hub is the cable between the two NICs, and reaches nothing else.
boot_guest() {
    local inside=${1#"$cache/qemu"} nics=() nic
    for nic in 1 2; do
        nics+=(-device "pcie-root-port,id=slot$nic,chassis=$nic"
            -netdev "hubport,id=port$nic,hubid=0" -device "igb,bus=slot$nic,netdev=port$nic,romfile=")
    done
    timeout 900 chroot "$cache/qemu" qemu-system-x86_64 -M q35 -cpu max -smp 2 -m 1024 \
        -nodefaults -display none -no-reboot -serial "file:$inside/log" "${nics[@]}" \
        -kernel "$inside/kernel" -initrd "$inside/initramfs" \
        -append 'console=ttyS0 quiet loglevel=1 panic=-1' </dev/null
}
