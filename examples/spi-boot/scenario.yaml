version: 1
name: A kernel boots from SPI NOR
board: ./board.yaml
host: ../images
steps:
  - name: the chip is blank
    boot:
    expect: { outcome: prompt, console: Bad Linux ARM64 Image magic! }
  - script: install.cmd
    expect: { status: 0, findings: [] }
  - boot:
    expect: { outcome: handoff, kernel: spi0 kernel, fdt: spi0 dtb, findings: [] }
