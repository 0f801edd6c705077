import { alignUp, type ByteSource, hex, readAt, sourceOf } from "@dryboot/bytes";
import {
  CHECKSUM_OK,
  codeOf,
  type DeviceCodes,
  deviceFault,
  field,
  type ImageFormat,
  setFields,
  sumOfWords,
} from "./format.ts";

const HEADER = { device: 0, dataSize: 4, version: 8, sizeHigh: 9, sizeLow: 10, dataOffset: 12, sum: 31 } as const;
const VERSION = 1;
const SECTOR = 512;

const DEVICES: DeviceCodes = new Map([
  [0x4d, "i2c"],
  [0x5a, "spi"],
  [0x69, "uart"],
  [0x78, "sata"],
  [0x8b, "nand"],
  [0x9c, "pex"],
  [0xae, "mmc"],
]);

const deviceOf = (image: ByteSource) => DEVICES.get(field(image, HEADER.device, 1));
const sumOfBytes = (bytes: Uint8Array) => bytes.reduce((sum, byte) => sum + byte, 0) & 0xff;

/** In bytes. A SATA image counts sectors; the older U-Boot believes a manual that the boot ROM does not follow. */
function dataOffset(image: ByteSource, legacy: boolean): number {
  const [device, stated] = [deviceOf(image), field(image, HEADER.dataOffset)];
  if (device === "sata") return ((legacy ? stated - 1 : stated) * SECTOR) >>> 0;
  return legacy && device === "mmc" ? (stated * SECTOR) >>> 0 : stated;
}

function headerFault(image: ByteSource): string | undefined {
  const version = field(image, HEADER.version, 1);
  if (version !== VERSION) return `Error: Invalid A38x image (header version 0x${hex(version)} unknown)!\n`;
  const size = (field(image, HEADER.sizeHigh, 1) << 16) | field(image, HEADER.sizeLow, 2);
  // U-Boot gives no reason for this one.
  if (size === 0) return "";
  const stated = field(image, HEADER.sum, 1);
  const found = (sumOfBytes(readAt(image, 0, size)) - stated) & 0xff;
  return found === stated ? undefined : `Error: Bad A38x image header checksum. 0x${hex(found)} != 0x${hex(stated)}\n`;
}

function dataFault(image: ByteSource, legacy: boolean): string | undefined {
  if (legacy && deviceOf(image) === "sata" && field(image, HEADER.dataOffset) === 0) {
    return "Error: Bad A38x image srcaddr.\n";
  }
  const [offset, size] = [dataOffset(image, legacy), field(image, HEADER.dataSize)];
  if (offset % 4 !== 0 || size === 0 || size % 4 !== 0) return "Error: Bad A38x image blocksize.\n";
  const [found, stated] = [sumOfWords(image, offset, size - 4), field(image, offset + size - 4)];
  if (found === stated) return undefined;
  return `Error: Bad A38x image data checksum. 0x${hex(found, 8)} != 0x${hex(stated, 8)}\n`;
}

/** The image of the 32-bit Armadas, as `mkimage -T kwbimage` makes it: a header, then data that ends in its sum. */
export const armada38x: ImageFormat = {
  hasHeader: (image) => deviceOf(image) !== undefined && field(image, HEADER.version, 1) === VERSION,

  check(image, { print, legacy = false }) {
    const fault = headerFault(image) ?? dataFault(image, legacy);
    if (fault === undefined) print(CHECKSUM_OK);
    return fault;
  },

  checkDevice: (image, device) => deviceFault(DEVICES, field(image, HEADER.device, 1), device),

  encode(payload, device) {
    const size = alignUp(payload.length, 4);
    const bytes = new Uint8Array(SECTOR + size + 4);
    bytes.set(payload, SECTOR);
    setFields(bytes, {
      [HEADER.device]: codeOf(DEVICES, device),
      [HEADER.dataSize]: size + 4,
      [HEADER.version]: VERSION | (SECTOR << 16),
      [HEADER.dataOffset]: device === "sata" ? 1 : SECTOR,
      [SECTOR + size]: sumOfWords(sourceOf(bytes), SECTOR, size),
    });
    bytes[HEADER.sum] = sumOfBytes(bytes.subarray(0, SECTOR));
    return bytes;
  },
};
