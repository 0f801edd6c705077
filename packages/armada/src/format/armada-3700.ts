import { type ByteSource, equalBytes, hex, readAt, sliceOf } from "@dryboot/bytes";
import { type HashName, hash } from "@dryboot/bytes/hash";
import { CHECKSUM_OK, codeOf, type DeviceCodes, deviceFault, field, type ImageFormat, setFields } from "./format.ts";

const HEADER = { version: 0, name: 4, trusted: 8, device: 40, parts: 44, size: 56 } as const;
const PART = { name: 0, next: 4, offset: 8, length: 16, hashedLength: 20, algorithm: 24, hash: 28, size: 108 } as const;
const HASH_ROOM = 64;
const [OLDEST_VERSION, NEWEST_VERSION] = [0x030500, 0x030600];
/** `TIMH` and `OBMI`: the header itself, and the boot loader. */
const NAMES = { header: 0x54494d48, loader: 0x4f424d49 } as const;
const PAYLOAD_OFFSET = 0x1000;

/** An algorithm is named by the length of its result. */
const ALGORITHMS: Readonly<Record<number, HashName>> = { 20: "sha1", 32: "sha256", 64: "sha512" };

const DEVICES: DeviceCodes = new Map([
  [0x454d4d08, "mmc"],
  [0x454d4d0b, "mmc"],
  [0x5350490a, "spi"],
  [0x5350491a, "nand"],
  [0x55415223, "uart"],
  [0x53415432, "sata"],
]);

/** The first part is the header, which holds its own hash: that is hashed as zeroes. */
function withoutOwnHash(image: ByteSource): ByteSource {
  const start = HEADER.size + PART.hash;
  return {
    size: image.size,
    readInto(offset, target) {
      image.readInto(offset, target);
      target.fill(0, Math.max(0, start - offset), Math.max(0, start + HASH_ROOM - offset));
    },
  };
}

function checkPart(image: ByteSource, number: number, print: (text: string) => void): string | undefined {
  const part = sliceOf(image, HEADER.size + number * PART.size, PART.size);
  const [length, code] = [field(part, PART.hashedLength), field(part, PART.algorithm)];
  if (length === 0) {
    print(`Warning: Image_${number} hash checksum is disabled, skip the image validation.\n`);
    return undefined;
  }
  const algorithm = ALGORITHMS[code];
  if (!algorithm) return `Error: Unsupported hash_algorithm_id = ${code | 0}\n`;
  const data = sliceOf(number === 0 ? withoutOwnHash(image) : image, field(part, PART.offset), length);
  const matches = equalBytes(hash(algorithm, data), readAt(part, PART.hash, code));
  return matches ? undefined : `Error: Image_${number} checksum is not correct\n`;
}

/** The image of Armada 37xx: a header that lists parts with their hashes, and names one boot device. */
export const armada3700: ImageFormat = {
  hasHeader: (image) => field(image, HEADER.name) === NAMES.header,

  check(image, { print }) {
    if (field(image, HEADER.trusted) === 1) {
      print("bypass image validation, only untrusted image is supported now\n");
      return undefined;
    }
    const version = field(image, HEADER.version);
    if (version !== OLDEST_VERSION && version !== NEWEST_VERSION) {
      return `Error: Unsupported Image version = 0x${hex(version, 8)}\n`;
    }
    for (let number = 0, count = field(image, HEADER.parts); number < count; number++) {
      const fault = checkPart(image, number, print);
      if (fault) return fault;
    }
    print(CHECKSUM_OK);
    return undefined;
  },

  // The secure-boot fuses are blank, and the chip then refuses a signed image.
  checkDevice: (image, device) =>
    deviceFault(DEVICES, field(image, HEADER.device), device) ??
    (field(image, HEADER.trusted) === 0
      ? undefined
      : "Error: secure boot is disabled in OTP but image has secure boot header!\n"),

  encode(payload, device) {
    const bytes = new Uint8Array(PAYLOAD_OFFSET + payload.length);
    bytes.set(payload, PAYLOAD_OFFSET);
    setFields(bytes, {
      [HEADER.version]: NEWEST_VERSION,
      [HEADER.name]: NAMES.header,
      [HEADER.device]: codeOf(DEVICES, device),
      [HEADER.parts]: 2,
    });
    const describe = (number: number, name: number, next: number, offset: number, length: number) => {
      const part = bytes.subarray(HEADER.size + number * PART.size);
      setFields(part, {
        [PART.name]: name,
        [PART.next]: next,
        [PART.offset]: offset,
        [PART.length]: length,
        [PART.hashedLength]: length,
        [PART.algorithm]: 32,
      });
      part.set(hash("sha256", bytes.subarray(offset, offset + length)), PART.hash);
    };
    describe(1, NAMES.loader, 0xffffffff, PAYLOAD_OFFSET, payload.length);
    describe(0, NAMES.header, NAMES.loader, 0, HEADER.size + 2 * PART.size);
    return bytes;
  },
};
