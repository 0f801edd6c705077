import { hex, isFilledWith } from "@dryboot/bytes";
import type { Finding } from "@dryboot/register-bus";
import { eccMismatch, uncorrectable } from "../../findings.ts";
import type { PageGeometry } from "../../format/ecc/layout.ts";
import { PageEcc } from "../../format/ecc/page-ecc.ts";
import { ECC_SCHEMES, tryPageLayout } from "../../format/ecc/schemes.ts";

const CANDIDATES = [...ECC_SCHEMES.filter((name) => name !== "none"), "bch4", "bch8", "bch16", "bch24"];

/** Whether a page that holds data is right in every step under this ECC, with hardly a flip. */
export function isWrittenWith(ecc: PageEcc, page: Uint8Array): boolean {
  const { corrected, lostSteps } = ecc.correct(page.slice());
  // Noise passes for one flip under a Hamming code, so flips vouch only for a stronger one.
  return lostSteps === 0 && corrected <= (ecc.strength - 1) * ecc.steps;
}

/** The usual scheme under which a raw page is right, if there is one. */
export function schemeOf(page: Uint8Array, geometry: PageGeometry): string | undefined {
  return CANDIDATES.find((name) => {
    const layout = tryPageLayout(geometry, name);
    return layout && isWrittenWith(new PageEcc(layout), page);
  });
}

/** Says why a page could not be corrected. */
export function diagnose(page: Uint8Array, offset: number, geometry: PageGeometry, scheme: string): Finding {
  const place = `The page at 0x${hex(offset)}`;
  const actual = schemeOf(page, geometry);
  if (isFilledWith(page.subarray(geometry.pageSize), 0xff)) {
    return eccMismatch(`${place} was written with no ECC, but is read with ${scheme}`);
  }
  if (actual) return eccMismatch(`${place} was written with ${actual}, but is read with ${scheme}`);
  return uncorrectable(`${place} has more wrong bits than ${scheme} corrects`);
}
