version: 1
name: An A/B update from Linux, with a redundant environment
board: ./redundant.yaml
host: ../images
steps:
  - script: factory.cmd
  - sweep:
      update:
        - write: { image: ../images/v2/image.itb, disk: mmc 0, offset: 8M }
        - fw_setenv: { start: 4000 }
    expect: { safe: true }
