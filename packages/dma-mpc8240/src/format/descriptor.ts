import { viewOf } from "@dryboot/bytes";

export const DESCRIPTOR_SIZE = 32;

/** In the order of their codes in CDAR[CTT]. */
export const transferTypes = ["local-local", "local-pci", "pci-local", "pci-pci"] as const;
export type TransferType = (typeof transferTypes)[number];

/** A pointer to a descriptor. It also carries the settings for the segment that the descriptor describes. */
export interface Link {
  /** A multiple of 32. */
  readonly address: number;
  /** The default is `local-local`. */
  readonly type?: TransferType;
  /** Interrupt at the end of the segment. */
  readonly interrupt?: boolean;
  readonly snoop?: boolean;
}

export interface Segment {
  readonly source: number;
  readonly destination: number;
  readonly count: number;
}

export interface Descriptor extends Segment {
  /** Without it, the chain ends here. */
  readonly next?: Link;
}

export function encodeLink({ address, type = "local-local", interrupt = false, snoop = false }: Link): number {
  if (address % DESCRIPTOR_SIZE !== 0) throw new RangeError("a descriptor's address must be a multiple of 32");
  return (address | (+snoop << 4) | (+interrupt << 3) | (transferTypes.indexOf(type) << 1)) >>> 0;
}

export function decodeLink(word: number): Required<Link> {
  return {
    address: word - (word % DESCRIPTOR_SIZE),
    type: transferTypes[(word >> 1) & 3] ?? "local-local",
    interrupt: (word & 8) !== 0,
    snoop: (word & 16) !== 0,
  };
}

/** Four little-endian words, 8 bytes apart. The MPC8245 takes the words between as high halves. */
export function encodeDescriptor({ source, destination, next, count }: Descriptor): Uint8Array {
  const bytes = new Uint8Array(DESCRIPTOR_SIZE);
  for (const [i, word] of [source, destination, next ? encodeLink(next) : 1, count].entries()) {
    viewOf(bytes).setUint32(8 * i, word, true);
  }
  return bytes;
}

/** A descriptor as the registers that it loads. */
export function descriptorWords(bytes: Uint8Array) {
  const view = viewOf(bytes);
  const word = (index: number) => view.getUint32(4 * index, true);
  return { SAR: word(0), HSAR: word(1), DAR: word(2), HDAR: word(3), NDAR: word(4), HNDAR: word(5), BCR: word(6) };
}
