version: 1
extends: generic-arm64
name: spi-boot
about: A board whose environment, device tree and kernel are all in one SPI NOR chip
spi:
  - part: w25q32
environment:
  size: 8K
  store: { type: spi, offset: 0 }
  defaults:
    mtdids: nor0=spi0.0
    mtdparts: mtdparts=spi0.0:64k(env),64k(dtb),1m(kernel),-(data)
    bootargs: console=ttyS0 root=/dev/mtdblock3
    bootcmd: >-
      sf probe && sf read ${kernel_addr_r} kernel && sf read ${fdt_addr_r} dtb &&
      booti ${kernel_addr_r} - ${fdt_addr_r}
