import { fromByteString, setLe } from "@dryboot/bytes";

/** A bzImage of boot protocol 2.15 with 16 set-up sectors, whose code halts. It unpacks to `initSize` at 16 MiB. */
export function bzImage(size = 0x2000, initSize = 0x10_0000): Uint8Array {
  const image = new Uint8Array(0x2200 + size).fill(0xf4, 0x2200);
  image.set(fromByteString("HdrS"), 0x202);
  image.set(fromByteString("6.1.0-test #1 SMP"), 0x600);
  const fields = [
    [0x1f1, 1, 16],
    [0x1f4, 4, size / 16],
    [0x1fe, 2, 0xaa55],
    [0x206, 2, 0x20f],
    [0x20e, 2, 0x400],
    [0x211, 1, 1],
    [0x22c, 4, 0x7fff_ffff],
    [0x230, 4, 0x20_0000],
    [0x234, 2, 0x1501],
    [0x238, 4, 0x7ff],
    [0x258, 8, 0x100_0000],
    [0x260, 4, initSize],
  ];
  for (const [offset = 0, width = 0, value = 0] of fields) setLe(image, offset, width, value);
  return image;
}
