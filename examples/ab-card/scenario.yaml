version: 1
name: A damaged kernel falls back to the other slot
board: ./board.yaml
media: { mmc0: ../images/card.img }
cover: [boot.cmd]
steps:
  - boot:
    expect: { slot: A, findings: [] }
  - corrupt: { disk: "mmc 0:1", path: /A/Image, at: 56 }
  - boot:
    expect: { slot: B, console: Bad Linux ARM64 Image magic }
