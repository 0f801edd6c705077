version: 1
name: A kernel boots from raw NAND, across a bad block
board: ./board.yaml
host: ../images
steps:
  - script: install.cmd
    expect: { status: 0, console: Skip bad block 0x00320000, findings: [] }
  - boot:
    expect: { outcome: handoff, kernel: { contains: nand 0 kernel }, findings: [] }
  - name: a block that goes bad later takes its part of the kernel with it
    mark-bad: { block: 26 }
  - boot:
    expect: { outcome: prompt }
  - script: install.cmd
  - boot:
    expect: { outcome: handoff }
