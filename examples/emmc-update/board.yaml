version: 1
extends: generic-arm64
name: emmc-board
about: Two kernel partitions on eMMC, and two copies of the environment
mmc:
  - { type: emmc, size: 64M }
environment:
  size: 8K
  redundant: true
  store: { type: mmc, offset: 1M, redundantOffset: 2M }
  defaults:
    slot: a
    bootlimit: 2
    bootcmd: run read_kernel && setenv bootargs slot=${slot} && bootm ${loadaddr}; reset
    read_kernel: >-
      part start mmc 0 kernel-${slot} start && part size mmc 0 kernel-${slot} size &&
      mmc dev 0 && mmc read ${loadaddr} ${start} ${size}
    altbootcmd: >-
      if test "${slot}" = a; then setenv slot b; else setenv slot a; fi;
      setenv upgrade_available 0; saveenv; run bootcmd
