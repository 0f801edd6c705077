import { type ByteSource, readAt, readUint, writeUint } from "@dryboot/bytes";

const IMAGE_MAGIC = { arm64: 0x644d5241, riscv64: 0x05435352 };
const ZIMAGE_MAGICS = [0x016f2818, 0x00786f62];

/** Reads little-endian fields. Those past the end are zero. */
const fieldsOf =
  (kernel: ByteSource) =>
  (offset: number, size = 4) =>
    offset + size > kernel.size ? 0 : readUint(readAt(kernel, offset, size), 0, size, "little");

export interface ImageHeader {
  /** How far past an aligned address it must run. */
  readonly textOffset: number;
  /** The RAM that it takes, BSS included. Kernels before 3.17 say 0. */
  readonly imageSize: number;
  /** It may run anywhere, not only at the start of RAM. */
  readonly anywhere: boolean;
}

/** The header of a flat Linux `Image`. */
export function readImageHeader(kernel: ByteSource, architecture: keyof typeof IMAGE_MAGIC): ImageHeader | undefined {
  const field = fieldsOf(kernel);
  if (field(56) !== IMAGE_MAGIC[architecture]) return undefined;
  return { textOffset: field(8, 8), imageSize: field(16, 8), anywhere: (field(24) & 8) !== 0 };
}

export interface ZImageHeader {
  readonly start: number;
  readonly end: number;
  /** Where it unpacks itself, past a 128 MiB boundary, and to what size with its BSS. Kernels say so since 4.15. */
  readonly unpacked?: { readonly textOffset: number; readonly size: number };
}

/** The header of a 32-bit Arm `zImage`. */
export function readZImageHeader(kernel: ByteSource): ZImageHeader | undefined {
  const field = fieldsOf(kernel);
  if (!ZIMAGE_MAGICS.includes(field(0x24))) return undefined;
  const table = field(0x38);
  const sized = field(0x34) === 0x45454545 && field(table + 4) === 0x5a534c4b;
  const unpacked = {
    textOffset: field(table) > 4 ? field(table + 16) : 0x8000,
    size: field(field(table + 8)) + field(table + 12),
  };
  return { start: field(0x28), end: field(0x2c), unpacked: sized ? unpacked : undefined };
}

/** The set-up header of an x86 `bzImage`. */
export function readX86Header(kernel: ByteSource) {
  const field = fieldsOf(kernel);
  return {
    modern: field(0x202) === 0x53726448,
    setupSize: 512 * ((field(0x1f1, 1) || 4) + 1),
    systemSize: 16 * field(0x1f4),
  };
}

/** Makes a flat `Image` around some bytes: enough of a kernel for `booti`, for examples and tests. */
export function encodeKernelImage(
  body: Uint8Array,
  header: Partial<ImageHeader> & { architecture?: keyof typeof IMAGE_MAGIC } = {},
): Uint8Array {
  const image = new Uint8Array(64 + body.length);
  const { textOffset = 0, imageSize = image.length, anywhere = true, architecture = "arm64" } = header;
  writeUint(image, 8, 8, "little", textOffset);
  writeUint(image, 16, 8, "little", imageSize);
  writeUint(image, 24, 8, "little", anywhere ? 0xa : 0x2);
  writeUint(image, 56, 4, "little", IMAGE_MAGIC[architecture]);
  image.set(body, 64);
  return image;
}
