import { defineFinding } from "./finding.ts";

export const reservedBits = defineFinding("reserved-bits", {
  summary: "A write sets bits that the register does not have.",
  fix: "Write zero to reserved bits.",
});

export const byteSwapped = defineFinding("byte-swapped", {
  summary: "A write sets reserved bits, but would set none with its bytes reversed.",
  fix: "Swap the bytes: the register's byte order is not the processor's.",
});

export const unknownRegister = defineFinding("unknown-register", {
  summary: "An access falls between the registers of a unit.",
  fix: "Check the offset against the unit's register map.",
});
