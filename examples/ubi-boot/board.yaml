version: 1
extends: generic-nand
name: ubi-boot
about: A kernel and its device tree in UBI volumes, on NAND with bad blocks and flipped bits
nand:
  - size: 16M
    ecc: bch8
    faults: { seed: 1, badBlocks: [25], randomBadBlocks: 2, flipRate: 0.01 }
environment:
  defaults:
    mtdparts: flash:2m(u-boot),1m(env),-(ubi)
    bootargs: ubi.mtd=ubi root=ubi0:rootfs rootfstype=ubifs
    bootcmd: >-
      ubi part ubi && ubi read ${kernel_addr_r} kernel && ubi read ${fdt_addr_r} dtb &&
      booti ${kernel_addr_r} - ${fdt_addr_r}
