version: 1
extends: generic-arm64
name: ab-card
about: Distribution boot from an SD card, with two copies of the environment ahead of the first partition
environment:
  size: 4K
  redundant: true
  store: { type: mmc, offset: 1M, redundantOffset: 2M }
