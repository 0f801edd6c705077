import { defineFinding } from "@dryboot/register-bus";

export const fdrDuringTransfer = defineFinding("i2c-fdr-in-transfer", {
  summary: "I2CFDR is written between a START and the end of its STOP, which can stall the clock.",
  fix: "Write I2CFDR once, before setting I2CCR[MEN].",
});

export const dataDuringByte = defineFinding("i2c-data-too-soon", {
  summary: "I2CDR is accessed while a byte is still on the wire, so the access starts nothing.",
  fix: "Wait for I2CSR[MIF] after each byte.",
});

export const eepromPageWrap = defineFinding("eeprom-page-wrap", {
  summary: "A write runs past the end of an EEPROM page, and wraps to the page's start.",
  fix: "Split the write at page boundaries, as `eeprom write` does.",
});

export const eepromProtected = defineFinding("eeprom-write-protected", {
  summary: "An EEPROM acknowledges a write and drops it, because its WP pin is high.",
  fix: "Release write protection first.",
});

export const busStuck = defineFinding("i2c-bus-stuck", {
  summary: "A transfer times out or loses arbitration, because a slave or another master holds a line low.",
  fix: "Try `i2c reset`, and keep reads away from write-only chips.",
});

export const eepromFailed = defineFinding("eeprom-failed", {
  summary: 'The `eeprom` command prints "done" although a page failed, and its status tells only of the last page.',
  fix: "Check the chip's address and size; read the data back and compare it.",
});
