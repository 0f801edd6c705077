version: 1
name: A panic's log survives a warm reset, and not a cold one
board: ./board.yaml
host: ../images
steps:
  - boot:
  - panic: "VFS: Unable to mount root fs"
  - reset: warm
  - boot:
    expect: { console: "Kernel panic - not syncing: VFS: Unable to mount root fs" }
  - panic: Attempted to kill init!
  - reset: cold
  - boot:
    expect: { console: { lacks: Kernel panic } }
