# An A/B update as Linux makes it.
version: 1
steps:
  - write: { image: ../images/v2/image.itb, disk: mmc 0, offset: 8M }
  - fw_setenv: { start: 4000 }
