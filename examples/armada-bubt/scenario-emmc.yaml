version: 1
name: On an eMMC, the other boot partition closes the window
board: ./board-emmc.yaml
media: { mmc1: ../images/v1 }
tftp: ../images
steps:
  - sweep: { update: bubt.cmd }
    expect: { safe: false }
  - sweep: { update: other-partition.cmd }
  - script: other-partition.cmd
  - name: the old image is no longer needed
    run: mmc dev 0 1 && mmc erase 0 400
    expect: { status: 0 }
  - boot:
    expect: { outcome: handoff }
