version: 1
name: A kernel boots from a UBI volume, and a cut update is noticed
board: ./board.yaml
host: ../images
steps:
  - script: install.cmd
    expect: { status: 0, findings: [] }
  - boot:
    expect: { outcome: handoff, kernel: ubi kernel, fdt: ubi dtb, findings: [] }
  - run: ubi part ubi && load hostfs - ${loadaddr} v2/Image && ubi write ${loadaddr} kernel ${filesize}
    cut: { write: 60 }
  - boot:
    expect: { outcome: prompt, console: update marker is set, findings: [ubi-interrupted-update] }
