version: 1
name: A power cut during bubt bricks the board
board: ./board.yaml
media: { mmc1: ../images/v1 }
tftp: ../images
steps:
  - sweep: { update: bubt.cmd }
    expect: { safe: false }
  - name: left alone, bubt works
    script: bubt.cmd
    expect: { status: 0, console: Image checksum...OK!, findings: [] }
  - boot:
    expect: { outcome: handoff }
  - name: the power fails in the middle of the next one
    script: bubt.cmd
    cut: { write: 50 }
  - boot:
    expect: { outcome: hang, findings: [boot-rom-no-image] }
