import { concatBytes, fromByteString, leBytes } from "@dryboot/bytes";

// The few terms of ACPI's bytecode that it takes to declare devices.

export type AmlValue = number | string | readonly AmlValue[];

/** A term whose length, which counts its own 1 to 4 bytes, follows its opcode. */
function sized(opcode: readonly number[], ...parts: readonly Uint8Array[]): Uint8Array {
  const body = concatBytes(parts);
  const extra = [0x3f, 0xffe, 0xffffd].findIndex((limit) => body.length < limit);
  const more = extra < 0 ? 3 : extra;
  const length = body.length + 1 + more;
  const lead = more === 0 ? length : (more << 6) | (length & 0xf);
  return concatBytes([Uint8Array.of(...opcode, lead), leBytes(more, length >> 4), body]);
}

const segment = (name: string) => fromByteString(name.padEnd(4, "_"));

function encodeValue(value: AmlValue): Uint8Array {
  if (typeof value === "string") return fromByteString(`\x0d${value}\0`);
  if (typeof value !== "number") return sized([0x12], Uint8Array.of(value.length), ...value.map(encodeValue));
  if (value <= 1) return Uint8Array.of(value);
  const [prefix, size] =
    value < 2 ** 8 ? [0x0a, 1] : value < 2 ** 16 ? [0x0b, 2] : value < 2 ** 32 ? [0x0c, 4] : [0x0e, 8];
  return concatBytes([Uint8Array.of(prefix), leBytes(size, value)]);
}

export const amlName = (name: string, value: AmlValue): Uint8Array =>
  concatBytes([Uint8Array.of(0x08), segment(name), encodeValue(value)]);

/** `Scope (\_SB) { Device (name) { Name (...) ... } }` */
export function amlDevice(name: string, names: Readonly<Record<string, AmlValue>>): Uint8Array {
  const device = sized([0x5b, 0x82], segment(name), ...Object.entries(names).map((entry) => amlName(...entry)));
  return sized([0x10], fromByteString("\\_SB_"), device);
}
