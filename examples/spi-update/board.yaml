version: 1
extends: generic-arm64
name: spi-board
about: Two kernel slots in SPI NOR, and two copies of the environment
spi:
  - part: m25p16
environment:
  size: 8K
  redundant: true
  store: { type: spi, offset: 0, redundantOffset: 64K }
  defaults:
    slot: a
    bootlimit: 2
    bootcmd: run read_kernel && setenv bootargs slot=${slot} && bootm ${loadaddr}; reset
    read_kernel: >-
      if test "${slot}" = a; then start=100000; else start=180000; fi;
      sf probe && sf read ${loadaddr} ${start} 40000
    altbootcmd: >-
      if test "${slot}" = a; then setenv slot b; else setenv slot a; fi;
      setenv upgrade_available 0; saveenv; run bootcmd
