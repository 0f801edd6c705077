version: 1
extends: generic-arm64
about: One copy of the environment, which holds the only boot command that works
mmc:
  - { type: emmc, size: 64M }
environment:
  size: 8K
  store: { type: mmc, offset: 1M }
