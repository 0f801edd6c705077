import type { ByteSource } from "@dryboot/bytes";
import type { PageGeometry } from "../../format/ecc/layout.ts";
import { geometryName, rawPageSize } from "../raw-page.ts";
import type { Sample } from "./sample.ts";

const PAGE_SIZES = [2048, 4096, 512, 8192, 16384, 1024, 256, 32768];

/** What chips are sold with. It only orders the search: any even OOB size is tried. */
const USUAL_OOB_SIZES: Readonly<Record<number, readonly number[]>> = {
  256: [8],
  512: [16],
  2048: [64, 112, 128],
  4096: [128, 218, 224, 232, 256],
  8192: [256, 436, 448, 576, 640, 744, 1024],
  16384: [1216, 1280, 1664, 1872, 2208],
};

export interface LikelyGeometry extends PageGeometry {
  /** Whether the dump visibly repeats with the size of such a page. */
  readonly repeats: boolean;
}

function* possibleGeometries(known: Partial<PageGeometry>): Generator<PageGeometry> {
  for (const pageSize of known.pageSize === undefined ? PAGE_SIZES : [known.pageSize]) {
    if (known.oobSize === undefined)
      for (let oobSize = pageSize / 64; oobSize <= pageSize / 4; oobSize += 2) yield { pageSize, oobSize };
    else if (known.oobSize <= pageSize) yield { pageSize, oobSize: known.oobSize };
  }
}

/** The geometries that divide the dump's size or show in its content, best first. */
export function likelyGeometries({ source, repeats }: Sample, known: Partial<PageGeometry>): LikelyGeometry[] {
  const isGiven = known.pageSize !== undefined && known.oobSize !== undefined;
  const scored = [...possibleGeometries(known)].flatMap((geometry) => {
    const period = rawPageSize(geometry);
    // Data has periods of its own, nearly always short powers of two, which lift these neighbours just as much.
    const background = Math.max(repeats[period - 32] ?? 0, repeats[period + 32] ?? 0);
    const excess = ((repeats[period] ?? 0) - background) / Math.sqrt(background + 1);
    const [divides, shows] = [source.size % period === 0, excess >= 8];
    if (period > source.size || !(divides || shows || isGiven)) return [];
    const isUsual = USUAL_OOB_SIZES[geometry.pageSize]?.includes(geometry.oobSize) ?? false;
    // Multiples of the true period repeat nearly as often as it does, so the shorter gets an edge.
    const content = shows ? ((repeats[period] ?? 0) - background) * (2048 / period) ** 0.5 : 0;
    const score = (1 + content) * (divides ? 3 : 1) * (isUsual ? 2 : 1);
    return [{ score, geometry: { ...geometry, busWidth: known.busWidth, repeats: shows } }];
  });
  return scored.sort((a, b) => b.score - a.score).map(({ geometry }) => geometry);
}

/**
 * In a small dump the repeats are too few to stand out. The true geometry still lines up the OOB bytes that stay
 * erased in every written page; so do its multiples, hence the smallest.
 */
export function confirmGeometry(sample: Sample, likely: readonly LikelyGeometry[]): LikelyGeometry | undefined {
  const bySize = [...likely].sort((a, b) => rawPageSize(a) - rawPageSize(b));
  return bySize.find((geometry) => {
    const pages = sample.pages(rawPageSize(geometry));
    let erasedColumns = 0;
    for (let i = 0; i < rawPageSize(geometry); i++) {
      const erased = pages.reduce((count, page) => count + Number(page[i] === 0xff), 0);
      if (erased >= 0.9 * pages.length) erasedColumns++;
    }
    return pages.length >= 4 && erasedColumns > 0 && erasedColumns <= geometry.oobSize;
  });
}

/** A sentence about the geometries that a dump may have. */
export function describeGeometries(source: ByteSource, likely: readonly LikelyGeometry[]): string {
  const describe = (geometry: PageGeometry) => {
    const missing = rawPageSize(geometry) - (source.size % rawPageSize(geometry) || rawPageSize(geometry));
    const pages = Math.ceil(source.size / rawPageSize(geometry));
    return `${geometryName(geometry)} (${missing ? `${missing} bytes short of ` : ""}${pages} page${pages === 1 ? "" : "s"})`;
  };
  if (likely[0]?.repeats) return `Likely geometry, from its content: ${describe(likely[0])}.`;
  const dataOnly =
    source.size % 16384 === 0 ? " The size is also that of data alone: was it dumped without its OOB?" : "";
  if (likely.length > 0)
    return `Likely geometries, from its size: ${likely.slice(0, 4).map(describe).join(", ")}.${dataOnly}`;
  const usual = PAGE_SIZES.slice(0, 3).map((pageSize) => ({ pageSize, oobSize: pageSize / 32 }));
  return `No geometry divides its size; the likely ones are ${usual.map(describe).join(", ")}.${dataOnly}`;
}
