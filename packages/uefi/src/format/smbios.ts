import { checksum8, concatBytes, encodeFields, fromByteString } from "@dryboot/bytes";

const ENTRY_SIZE = 32;
const ENTRY_2 = {
  length: [5, 1],
  major: [6, 1],
  largest: [8, 2],
  size: [22, 2],
  address: [24, 4],
  count: [28, 2],
} as const;
const ENTRY_3 = { length: [6, 1], major: [7, 1], revision: [10, 1], size: [12, 4], address: [16, 8] } as const;

/** Each string is given by the offset of the byte that holds its number. */
function structure(type: number, length: number, strings: Readonly<Record<number, string>>): Uint8Array {
  const fixed = new Uint8Array(length);
  fixed.set([type, length, type]);
  for (const [i, offset] of Object.keys(strings).entries()) fixed[Number(offset)] = i + 1;
  return concatBytes([fixed, fromByteString(`${Object.values(strings).join("\0")}\0\0`)]);
}

/** An entry point for `address`, then the firmware, system and end structures. */
export function encodeSmbios(address: number, major: 2 | 3, about: { version: string; product: string }): Uint8Array {
  const structures = [
    structure(0, 24, { 4: "U-Boot", 5: about.version }),
    structure(1, 27, { 4: "dryboot", 5: about.product }),
    structure(127, 4, {}),
  ];
  const table = concatBytes(structures);
  const entry = new Uint8Array(ENTRY_SIZE);
  const common = { major, size: table.length, address: address + ENTRY_SIZE };
  if (major === 3) {
    entry.set(fromByteString("_SM3_"));
    encodeFields(ENTRY_3, entry, { ...common, length: 24, revision: 1 });
    entry[5] = checksum8(entry);
  } else {
    entry.set(fromByteString("_SM_"));
    entry.set(fromByteString("_DMI_"), 16);
    const largest = Math.max(...structures.map(({ length }) => length));
    encodeFields(ENTRY_2, entry, { ...common, length: 31, largest, count: structures.length });
    entry[21] = checksum8(entry.subarray(16));
    entry[4] = checksum8(entry);
  }
  return concatBytes([entry, table]);
}
