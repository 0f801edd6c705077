import { alignUp, type ByteSource, hex, sourceOf } from "@dryboot/bytes";
import { CHECKSUM_OK, field, type ImageFormat, setFields, sumOfWords } from "./format.ts";

const MAGIC = 0xb105b002;
const HEADER = { magic: 0, prologSize: 4, prologSum: 8, payloadSize: 12, payloadSum: 16, load: 24, entry: 28 } as const;
/** Where Trusted Firmware's first stage runs. */
const LOAD_ADDRESS = 0x410_0000;
const PROLOG_SIZE = 0x2000;

/** U-Boot takes a length as signed, and always adds at least one word. */
const sum = (image: ByteSource, offset: number, length: number) =>
  sumOfWords(image, offset, Math.max(4, alignUp(length | 0, 4)));

/** The image of Armada 7K, 8K and CN913x: a prolog and a payload, each with a sum. It suits any device. */
export const armada8k: ImageFormat = {
  hasHeader: (image) => field(image, HEADER.magic) === MAGIC,

  check(image, { print, legacy }) {
    const magic = field(image, HEADER.magic);
    if (magic !== MAGIC) return `ERROR: Bad MAGIC 0x${hex(magic, 8)} != 0x${hex(MAGIC, 8)}\n`;
    const mismatch = (part: string, found: number, stated: number) =>
      found === stated ? undefined : `Error: Bad ${part} checksum. 0x${hex(found)} != 0x${hex(stated)}\n`;
    const [prologSize, prologSum] = [field(image, HEADER.prologSize), field(image, HEADER.prologSum)];
    const payloadFault = () =>
      mismatch("Image", sum(image, prologSize, field(image, HEADER.payloadSize)), field(image, HEADER.payloadSum));
    const fault =
      mismatch(legacy ? "Image" : "Prolog", (sum(image, 0, prologSize) - prologSum) >>> 0, prologSum) ??
      (legacy ? undefined : payloadFault());
    if (!fault) print(CHECKSUM_OK);
    return fault;
  },

  checkDevice: () => undefined,

  encode(payload) {
    const size = Math.max(4, alignUp(payload.length, 4));
    const bytes = new Uint8Array(PROLOG_SIZE + size);
    bytes.set(payload, PROLOG_SIZE);
    setFields(bytes, {
      [HEADER.magic]: MAGIC,
      [HEADER.prologSize]: PROLOG_SIZE,
      [HEADER.payloadSize]: size,
      [HEADER.payloadSum]: sum(sourceOf(bytes), PROLOG_SIZE, size),
      [HEADER.load]: LOAD_ADDRESS,
      [HEADER.entry]: LOAD_ADDRESS,
    });
    setFields(bytes, { [HEADER.prologSum]: sum(sourceOf(bytes), 0, PROLOG_SIZE) });
    return bytes;
  },
};
