version: 1
name: An update on NAND with UBI, in place and A/B
board: ./board.yaml
host: ../images
cover: [factory.cmd]
steps:
  - script: factory.cmd
  - boot:
    expect: { slot: a, findings: [] }
  - sweep: { update: in-place.cmd }
    expect: { safe: false }
  - sweep: { update: a-b.cmd }
  - script: a-b.cmd
  - name: the new slot gets two tries
    boot: 2
    expect: { slot: b }
  - name: nothing confirms it, so the board falls back
    boot:
    expect: { slot: a, console: Bootlimit (2) exceeded }
