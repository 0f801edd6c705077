version: 1
extends: armada
name: armada-spi
about: An Armada 8K with U-Boot in SPI NOR, and its kernel on an SD card
environment:
  defaults:
    ipaddr: 192.168.1.5
    serverip: 192.168.1.1
    bootcmd: load mmc 1 ${kernel_addr_r} image.itb && bootm ${kernel_addr_r}
