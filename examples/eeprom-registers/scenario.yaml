version: 1
name: An EEPROM read through the registers
board: ./board.yaml
steps:
  - script: read.cmd
    expect:
      console: ["fc00300c: a2", "fc003010: af", "fc003010: 4f", "fc003010: 4b"]
      findings: []
  - name: The driver reads the same
    run: i2c md 57 10 2
    expect: { console: "0010: 4f 4b    OK", findings: [] }
