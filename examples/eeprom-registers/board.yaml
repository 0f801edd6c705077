version: 1
extends: sandpoint8245
name: eeprom-registers
about: A Sandpoint whose EEPROM holds "OK" at offset 0x10
i2c:
  - selected: true
    devices:
      - type: eeprom
        address: 0x57
        size: 256
        contents: ff ff ff ff ff ff ff ff ff ff ff ff ff ff ff ff 4f 4b
