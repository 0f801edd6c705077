version: 1
extends: armada
name: armada-emmc
about: An Armada 8K with U-Boot in the eMMC's first boot partition, and its kernel on an SD card
armada: { bootDevice: mmc }
environment:
  defaults:
    ipaddr: 192.168.1.5
    serverip: 192.168.1.1
    bootcmd: load mmc 1 ${kernel_addr_r} image.itb && bootm ${kernel_addr_r}
