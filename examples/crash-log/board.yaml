version: 1
extends: generic-arm64
name: crash-log
about: A board that keeps 64 KiB of RAM for the kernel's last words
pstore: { address: 0x70000000, memSize: 64K }
environment:
  defaults:
    bootcmd: pstore display console; load hostfs - ${ramdisk_addr_r} v1/image.itb && bootm ${ramdisk_addr_r}
