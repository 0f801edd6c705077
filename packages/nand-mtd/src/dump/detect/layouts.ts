import { usualPolynomial } from "../../format/ecc/field.ts";
import {
  type EccCode,
  type EccMask,
  MAX_STRENGTH,
  type PageGeometry,
  type PageLayout,
  rawOffset,
} from "../../format/ecc/layout.ts";
import { ECC_SCHEMES, type LayoutOptions, oobNeeded, tryPageLayout } from "../../format/ecc/schemes.ts";
import type { Placement } from "./placements.ts";

/** A layout, with the options that `pageLayout` needs beside its scheme to make it again. */
export interface Candidate {
  readonly layout: PageLayout;
  readonly options: LayoutOptions;
}

/** A code that fits the first step of the pages. */
export interface Lead {
  readonly placement: Placement;
  readonly code: Exclude<EccCode, { kind: "none" }>;
  readonly mask: EccMask;
}

const HAMMING_SCHEMES = { linux: "hamming", smartmedia: "hamming-smartmedia", omap: "omap-ham1-hw" };

export function candidateOf(geometry: PageGeometry, scheme: string, options: LayoutOptions = {}): Candidate[] {
  const layout = tryPageLayout(geometry, scheme, options);
  return layout ? [{ layout, options }] : [];
}

const cache = new WeakMap<PageGeometry, Candidate[]>();

/** What Linux and U-Boot write on such pages unless a driver says otherwise. */
export function namedLayouts(geometry: PageGeometry): Candidate[] {
  const known = cache.get(geometry);
  if (known) return known;
  const layouts = ECC_SCHEMES.flatMap((scheme) => (scheme === "none" ? [] : candidateOf(geometry, scheme)));
  layouts.push(...candidateOf(geometry, "hamming", { stepSize: 512 }));
  layouts.push(...candidateOf(geometry, "omap-ham1-hw", { eccOffset: 2 }));
  for (const stepSize of [512, 1024]) {
    for (let strength = 1; strength <= MAX_STRENGTH; strength++) {
      if (oobNeeded(geometry.pageSize, `bch${strength}`, stepSize) > geometry.oobSize) break;
      layouts.push(...candidateOf(geometry, `bch${strength}`, stepSize === 512 ? {} : { stepSize }));
    }
  }
  cache.set(geometry, layouts);
  return layouts;
}

/** The scheme and the options that give a lead's code, leaving out what is the default. */
export function schemeOf({ placement: { stepSize, covered }, code, mask }: Lead): [string, LayoutOptions] {
  const isOmap = code.kind === "hamming" && code.order === "omap";
  const options: LayoutOptions = {
    ...(stepSize !== (code.kind === "bch" || isOmap ? 512 : 256) && { stepSize }),
    ...(code.kind === "bch" && code.polynomial !== usualPolynomial(stepSize) && { polynomial: code.polynomial }),
    ...(code.kind === "bch" && code.bitOrder !== "msb" && { bitOrder: code.bitOrder }),
    ...(mask !== (isOmap ? "none" : "erased") && { mask }),
    ...(covered > 0 && { covered }),
  };
  return [code.kind === "bch" ? `bch${code.strength}` : HAMMING_SCHEMES[code.order], options];
}

/** Every whole layout that agrees with a lead about the first step, the named ones first. */
export function completions(geometry: PageGeometry, lead: Lead): Candidate[] {
  const { pageSize, oobSize } = geometry;
  const { stepSize, offset, eccBytes, covered } = lead.placement;
  const [scheme, options] = schemeOf(lead);
  const steps = pageSize / stepSize;
  const essence = (...parts: unknown[]) => JSON.stringify(parts);
  const wanted = essence(lead.code, lead.mask, stepSize, covered, offset);
  const found = [...namedLayouts(geometry), ...candidateOf(geometry, scheme, options)].filter(
    ({ layout }) =>
      essence(
        layout.code,
        layout.mask,
        layout.stepSize,
        layout.covered,
        rawOffset(layout, layout.eccPositions[0] ?? 0),
      ) === wanted,
  );
  const tightest = eccBytes + covered;
  if (offset >= pageSize) {
    const eccOffset = offset - pageSize;
    found.push(...candidateOf(geometry, scheme, { ...options, eccOffset }));
    for (
      let eccStride = tightest + 1;
      steps > 1 && eccOffset + (steps - 1) * eccStride + eccBytes <= oobSize;
      eccStride++
    )
      found.push(...candidateOf(geometry, scheme, { ...options, eccOffset, eccStride }));
  } else {
    const eccOffset = offset - stepSize;
    for (let interleave = Math.floor(oobSize / steps); interleave >= eccOffset + eccBytes; interleave--)
      found.push(...candidateOf(geometry, scheme, { ...options, eccOffset, interleave }));
  }
  return found;
}
