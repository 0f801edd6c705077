version: 1
extends: generic-arm64
name: ubi-board
about: Two kernel volumes in UBI on NAND with bad blocks, and two copies of the environment
nand:
  - size: 16M
    faults: { badBlocks: [9, 14] }
    partitions:
      - { name: env, offset: 0, size: 1M }
      - { name: ubi, offset: 1M, size: 15M }
ubi: { quiet: true }
environment:
  size: 8K
  redundant: true
  store: { type: nand, offset: 0, redundantOffset: 512K, range: 512K }
  defaults:
    slot: a
    bootlimit: 2
    bootcmd: run read_kernel && setenv bootargs slot=${slot} && bootm ${loadaddr}; reset
    read_kernel: ubi part ubi && ubi read ${loadaddr} kernel-${slot}
    altbootcmd: >-
      if test "${slot}" = a; then setenv slot b; else setenv slot a; fi;
      setenv upgrade_available 0; saveenv; run bootcmd
