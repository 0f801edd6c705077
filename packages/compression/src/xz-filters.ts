import { viewOf } from "@dryboot/bytes";

// A branch filter turns relative calls into absolute ones, which repeat more often. These turn them back.
type Filter = (code: Uint8Array) => void;

function eachWord(littleEndian: boolean, restore: (word: number, offset: number) => number): Filter {
  return (code) => {
    const view = viewOf(code);
    for (let i = 0; i + 4 <= code.length; i += 4)
      view.setInt32(i, restore(view.getInt32(i, littleEndian), i), littleEndian);
  };
}

const subtractIn = (word: number, mask: number, amount: number) => (word & ~mask) | ((word - amount) & mask);

const powerpc = eachWord(false, (word, at) =>
  (word & 0xfc00_0003) === 0x4800_0001 ? subtractIn(word, 0x03ff_fffc, at) : word,
);

const arm = eachWord(true, (word, at) => (word >>> 24 === 0xeb ? subtractIn(word, 0xff_ffff, (at + 8) >> 2) : word));

const arm64 = eachWord(true, (word, at) => {
  if (word >>> 26 === 0x25) return subtractIn(word, 0x03ff_ffff, at >> 2);
  const page = ((word >>> 29) & 3) | ((word >>> 3) & 0x1f_fffc);
  // Only an ADRP that reaches within 512 MiB is converted.
  if ((word & 0x9f00_0000) !== (0x9000_0000 | 0) || (page + 0x2_0000) & 0x1c_0000) return word;
  const target = page - (at >>> 12);
  return (word & 0x9000_001f) | ((target & 3) << 29) | ((target & 0x3_fffc) << 3) | (-(target & 0x2_0000) & 0xe0_0000);
});

const thumb: Filter = (code) => {
  const view = viewOf(code);
  for (let i = 0; i + 4 <= code.length; i += 2) {
    const [high, low] = [view.getUint16(i, true), view.getUint16(i + 2, true)];
    if (high >> 11 !== 0x1e || low >> 11 !== 0x1f) continue;
    const target = (((high & 0x7ff) << 11) | (low & 0x7ff)) - ((i + 4) >> 1);
    view.setUint16(i, 0xf000 | ((target >> 11) & 0x7ff), true);
    i += 2;
    view.setUint16(i, 0xf800 | (target & 0x7ff), true);
  }
};

/** By filter ID. */
export const branchFilters: Readonly<Record<number, Filter>> = { 5: powerpc, 7: arm, 8: thumb, 10: arm64 };
