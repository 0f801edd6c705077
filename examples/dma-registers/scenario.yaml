version: 1
name: A DMA copy through the registers
board: sandpoint8245
steps:
  - script: copy.cmd
    expect:
      console:
        ["fc001104: 04000000", "fc001120: c0f20000", "fc001104: 01000000", "0023fff8: c0ffee42 c0ffee42 00000000"]
      findings: []
  - name: A value that was not reversed is named
    run: mw.l fc001100 85
    expect: { findings: [byte-swapped] }
