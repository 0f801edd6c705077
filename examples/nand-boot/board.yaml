version: 1
extends: generic-nand
name: nand-boot
about: A FIT in a raw NAND partition, on a unit whose second kernel block is bad
nand:
  - size: 16M
    ecc: bch8
    faults: { badBlocks: [25] }
environment:
  defaults:
    mtdparts: flash:2m(u-boot),1m(env),1m(kernel),-(ubi)
