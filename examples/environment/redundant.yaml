version: 1
extends: generic-arm64
about: Two copies of the environment, which hold the only boot command that works
mmc:
  - { type: emmc, size: 64M }
environment:
  size: 8K
  redundant: true
  store: { type: mmc, offset: 1M, redundantOffset: 2M }
