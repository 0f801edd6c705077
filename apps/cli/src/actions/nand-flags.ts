import { hex, hexOfBytes, InputError, parseSize } from "@dryboot/bytes";
import type { Detected, DetectOptions } from "@dryboot/nand-mtd/dump";
import { type BitOrder, type EccMask, type LayoutOptions, type PageLayout, pageLayout } from "@dryboot/nand-mtd/ecc";

/** The flags that hold a number, and the layout option that each sets. */
const NUMBERS = {
  step: "stepSize",
  eccOffset: "eccOffset",
  eccStride: "eccStride",
  interleave: "interleave",
  covered: "covered",
  polynomial: "polynomial",
} as const;

type TextFlag = keyof typeof NUMBERS | "page" | "oob" | "blockPages" | "ecc" | "mask" | "marker" | "busWidth";
export type LayoutFlags = Partial<Record<TextFlag, string>> & { readonly bitOrder?: BitOrder; readonly json?: boolean };

const flagName = (key: string) => `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

export function numberFlag(key: string, text: string): number;
export function numberFlag(key: string, text: string | undefined): number | undefined;
export function numberFlag(key: string, text: string | undefined): number | undefined {
  try {
    return text === undefined ? undefined : parseSize(text);
  } catch {
    throw new InputError(`${flagName(key)} takes a whole number such as 64, 0x40 or 2K, not "${text}"`);
  }
}

function parseMask(text: string): EccMask {
  if (text === "erased" || text === "none" || text === "inverted") return text;
  const digits = /^(?:0x)?((?:[\da-f]{2})+)$/i.exec(text)?.[1];
  if (!digits) throw new InputError(`--mask takes erased, none, inverted or bytes in hex, not "${text}"`);
  return [...Buffer.from(digits, "hex")];
}

/** What the flags say about the layout. */
export function knownLayout(flags: LayoutFlags): DetectOptions {
  const { ecc, bitOrder, mask, marker } = flags;
  const entries = Object.entries({
    ...Object.fromEntries(
      Object.entries(NUMBERS).map(([key, option]) => [option, numberFlag(key, flags[key as TextFlag])]),
    ),
    bitOrder,
    mask: mask === undefined ? undefined : parseMask(mask),
    markerPosition: marker === "none" ? marker : numberFlag("marker", marker),
  });
  const options: LayoutOptions = Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  if (ecc === undefined && Object.keys(options).some((option) => option !== "markerPosition"))
    throw new InputError("the options that change a scheme need --ecc; without them all, the layout is detected");
  return {
    pageSize: numberFlag("page", flags.page),
    oobSize: numberFlag("oob", flags.oob),
    busWidth: flags.busWidth === "16" ? 16 : 8,
    blockPages: numberFlag("blockPages", flags.blockPages),
    scheme: ecc?.toLowerCase(),
    options,
  };
}

/** The layout, if all of it is known. */
export function givenLayout({ pageSize, oobSize, busWidth, scheme, options }: DetectOptions): PageLayout | undefined {
  if (pageSize === undefined || oobSize === undefined || scheme === undefined) return undefined;
  return pageLayout({ pageSize, oobSize, busWidth }, scheme, options);
}

/** The flags that give a detected layout. A block size that is only assumed is left out. */
export function flagsFor({ layout, options, blockSize }: Detected, busWidth?: number): string {
  const { mask, polynomial } = options;
  const values = {
    page: layout.pageSize,
    oob: layout.oobSize,
    blockPages: blockSize.basis === "assumed" ? undefined : blockSize.blockPages,
    ecc: layout.scheme,
    ...Object.fromEntries(Object.entries(NUMBERS).map(([key, option]) => [key, options[option]])),
    polynomial: polynomial && `0x${hex(polynomial)}`,
    bitOrder: options.bitOrder,
    mask: typeof mask === "object" ? hexOfBytes(Uint8Array.from(mask)) : mask,
    marker: options.markerPosition,
    busWidth: busWidth === 16 ? busWidth : undefined,
  };
  return Object.entries(values)
    .flatMap(([key, value]) => (value === undefined ? [] : [flagName(key), value]))
    .join(" ");
}
