import { type ByteSource, readAt } from "@dryboot/bytes";
import { eccBytesOf, type PageLayout, rawOffset } from "../format/ecc/layout.ts";
import { PageEcc } from "../format/ecc/page-ecc.ts";
import { packData, rawPageSize } from "./raw-page.ts";

/** `covered` is OOB under the ECC, and `reserved` is OOB that is not free. */
export type ByteRole = "data" | "ecc" | "covered" | "marker" | "free" | "reserved";

export interface PageView {
  /** The page as it is in the dump. */
  readonly raw: Uint8Array;
  /** What each byte of `raw` is for. */
  readonly roles: readonly ByteRole[];
  /** The corrected data. */
  readonly data: Uint8Array;
  /** The flips in each step, those in its ECC bytes included; -1 for a step beyond repair. */
  readonly stepFlips: readonly number[];
  /** The bytes of `raw` that were repaired, and which of their bits. */
  readonly repairs: readonly { readonly offset: number; readonly bits: number }[];
}

function rolesOf(layout: PageLayout): ByteRole[] {
  const roles = new Array<ByteRole>(rawPageSize(layout)).fill("data");
  const mark = (role: ByteRole, position: number, length = 1) => {
    for (let i = 0; i < length; i++) roles[rawOffset(layout, position + i)] = role;
  };
  mark("reserved", 0, layout.oobSize);
  for (const { offset, length } of layout.free) mark("free", offset, length);
  for (const [i, position] of layout.eccPositions.entries()) {
    if (i % eccBytesOf(layout.code) === 0) mark("covered", position - layout.covered, layout.covered);
    mark("ecc", position);
  }
  if (layout.markerPosition !== undefined) mark("marker", layout.markerPosition);
  return roles;
}

/** One page of a dump, with all that a viewer shows of it. */
export function inspectPage(source: ByteSource, layout: PageLayout, page: number): PageView {
  const raw = readAt(source, page * rawPageSize(layout), rawPageSize(layout));
  const [ecc, repaired] = [new PageEcc(layout), raw.slice()];
  ecc.correct(repaired);
  const changes = Array.from(raw, (byte, offset) => ({ offset, bits: byte ^ (repaired[offset] ?? 0) }));
  packData(layout, repaired, 0, 0);
  return {
    raw,
    roles: rolesOf(layout),
    data: repaired.subarray(0, layout.pageSize),
    stepFlips: [...ecc.stepFlips],
    repairs: changes.filter(({ bits }) => bits !== 0),
  };
}
