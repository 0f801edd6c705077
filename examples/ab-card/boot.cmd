# Boots slot A or B from the card's first partition. Each slot has three tries.
test -n "${slots}" || setenv slots "A B"
test -n "${tries_A}" || setenv tries_A 3
test -n "${tries_B}" || setenv tries_B 3
card="${devtype} ${devnum}:${distro_bootpart}"

for slot in ${slots}; do
  if test "${slot}" = A; then left=${tries_A}; root=2; else left=${tries_B}; root=3; fi
  if test 0x${left} -gt 0; then
    echo "Trying slot ${slot}, ${left} tries left"
    setexpr tries_${slot} ${left} - 1
    saveenv
    setenv bootargs "console=ttyAMA0 root=/dev/mmcblk0p${root} rootwait slot=${slot}"
    if load ${card} ${kernel_addr_r} ${slot}/Image && load ${card} ${fdt_addr_r} ${slot}/board.dtb && load ${card} ${ramdisk_addr_r} ${slot}/initrd.img; then
      booti ${kernel_addr_r} ${ramdisk_addr_r}:${filesize} ${fdt_addr_r}
    fi
  fi
done
echo "No slot is left to try"
