import { type ByteSource, chunksOf, readAt, readUint, sliceOf, writeUint } from "@dryboot/bytes";

export type BootDevice = "spi" | "nand" | "mmc" | "sata" | "uart" | "i2c" | "pex";

export interface CheckOptions {
  /** Hears what `bubt` prints of an image. */
  readonly print: (text: string) => void;
  /** Checks as U-Boot 2023.01 does, which is not as the boot ROM does. */
  readonly legacy?: boolean;
}

/** One chip family's boot image. A header that points past the end of its source is an `InputError`. */
export interface ImageFormat {
  /** Whether an image starts here, whole or not. */
  hasHeader(image: ByteSource): boolean;
  /** Checks the header and the sums. Returns why the image is bad, in U-Boot's words. */
  check(image: ByteSource, options: CheckOptions): string | undefined;
  /** Returns why the image is not for a device, in U-Boot's words. */
  checkDevice(image: ByteSource, device: string): string | undefined;
  encode(payload: Uint8Array, device: BootDevice): Uint8Array;
}

export const CHECKSUM_OK = "Image checksum...OK!\n";

/** The little-endian field at an offset. */
export const field = (image: ByteSource, offset: number, size = 4): number =>
  readUint(readAt(image, offset, size), 0, size, "little");

/** Sets 32-bit fields, by offset. */
export function setFields(bytes: Uint8Array, fields: Readonly<Record<number, number>>): void {
  for (const [offset, value] of Object.entries(fields)) writeUint(bytes, Number(offset), 4, "little", value);
}

/** The sum of the little-endian words of a range, whose length is a multiple of 4. */
export function sumOfWords(image: ByteSource, offset: number, length: number): number {
  let sum = 0;
  for (const chunk of chunksOf(sliceOf(image, offset, length))) {
    const view = new DataView(chunk.buffer, chunk.byteOffset, chunk.length);
    for (let at = 0; at < chunk.length; at += 4) sum = (sum + view.getUint32(at, true)) | 0;
  }
  return sum >>> 0;
}

/** The codes by which a header names its boot device. */
export type DeviceCodes = ReadonlyMap<number, BootDevice>;

export function deviceFault(codes: DeviceCodes, code: number, device: string): string | undefined {
  const meant = codes.get(code);
  if (!meant) return `Error: unknown boot device in image header: 0x${code.toString(16)}\n`;
  return meant === device ? undefined : `Error: image meant to be booted from "${meant}", not "${device}"!\n`;
}

export function codeOf(codes: DeviceCodes, device: BootDevice): number {
  const [code] = [...codes].find(([, name]) => name === device) ?? [];
  if (code === undefined) throw new RangeError(`this chip does not boot from ${device}`);
  return code;
}
