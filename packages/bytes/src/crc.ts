import ieee from "crc-32";

/** The CRC-32 of zlib and U-Boot. Pass the last result as `previous` to continue. */
export const crc32 = (bytes: Uint8Array, previous = 0): number => ieee.buf(bytes, previous) >>> 0;

/** The CRC-16 of XMODEM (polynomial 0x1021), which U-Boot calls crc16-ccitt. */
export function crc16Ccitt(bytes: Uint8Array, previous = 0): number {
  let crc = previous;
  for (const byte of bytes) {
    let x = (crc >> 8) ^ byte;
    x ^= x >> 4;
    crc = ((crc << 8) ^ (x << 12) ^ (x << 5) ^ x) & 0xffff;
  }
  return crc;
}

/** The byte that makes these add up to zero, as ACPI and SMBIOS want. It is 0 for bytes that hold their checksum. */
export const checksum8 = (bytes: Uint8Array): number => -bytes.reduce((sum, byte) => sum + byte, 0) & 0xff;
