import { type ByteSource, formatSize, InputError, isFilledWith, readAt } from "@dryboot/bytes";
import { isWrittenWith, schemeOf } from "./driver/nand/diagnose.ts";
import type { PageLayout } from "./format/ecc/layout.ts";
import { PageEcc } from "./format/ecc/page-ecc.ts";
import { faultsOf } from "./model/cells.ts";
import { type NandSpec, totalBlocks } from "./model/spec.ts";

/** `raw` is every page with its OOB, as a chip reader gives it. `data` is a file as `nand write` takes it. */
export type ImageKind = "raw" | "data";

const PAGES_TO_JUDGE = 4;
const PAGES_TO_SEARCH = 256;

/** Whether the first pages that hold anything pass for pages with an OOB and ECC. */
function hasEcc(image: ByteSource, spec: NandSpec, layout: PageLayout): boolean {
  const rawPage = spec.pageSize + spec.oobSize;
  const ecc = new PageEcc(layout);
  const pages = Math.min(PAGES_TO_SEARCH, Math.floor(image.size / rawPage));
  for (let i = 0, judged = 0; i < pages && judged < PAGES_TO_JUDGE; i++) {
    const page = readAt(image, i * rawPage, rawPage);
    // A page of one value is a codeword of some scheme by chance.
    if (isFilledWith(page.subarray(0, spec.pageSize), page[0] ?? 0)) continue;
    const hasOob = !isFilledWith(page.subarray(spec.pageSize), page[spec.pageSize] ?? 0);
    if (hasOob && ((ecc.strength > 0 && isWrittenWith(ecc, page)) || schemeOf(page, spec))) return true;
    judged++;
  }
  return false;
}

function kindOf(image: ByteSource, spec: NandSpec, layout: PageLayout): ImageKind {
  const [block, rawBlock] = [spec.pageSize * spec.pagesPerBlock, (spec.pageSize + spec.oobSize) * spec.pagesPerBlock];
  const onlyRawFits =
    image.size % rawBlock === 0 && (image.size % block !== 0 || image.size > totalBlocks(spec) * block);
  return onlyRawFits || hasEcc(image, spec, layout) ? "raw" : "data";
}

/** Data as a programmer lays it out: around the factory's bad blocks, with ECC, and with empty pages left erased. */
function programmed(image: ByteSource, spec: NandSpec, layout: PageLayout): ByteSource {
  const { pageSize, oobSize, pagesPerBlock } = spec;
  const { factoryBad } = faultsOf(spec);
  const [rawPage, blockSize] = [pageSize + oobSize, pageSize * pagesPerBlock];
  let good = 0;
  const starts = Array.from({ length: totalBlocks(spec) }, (_, block) =>
    factoryBad.has(block) ? image.size : blockSize * good++,
  );
  if (image.size > good * blockSize) {
    throw new InputError(
      `${image.size} bytes do not fit the ${formatSize(good * blockSize)} in the NAND's good blocks`,
      { file: image.name },
    );
  }
  const ecc = new PageEcc(layout);
  const page = new Uint8Array(rawPage);
  let held = -1;
  const hold = (number: number) => {
    const start = (starts[Math.floor(number / pagesPerBlock)] ?? image.size) + (number % pagesPerBlock) * pageSize;
    const data = page.fill(0xff).subarray(0, Math.max(0, Math.min(pageSize, image.size - start)));
    if (data.length > 0) image.readInto(start, data);
    if (!isFilledWith(data, 0xff)) ecc.encode(page);
    held = number;
  };
  return {
    name: image.name,
    size: (starts.findLastIndex((start) => start < image.size) + 1) * pagesPerBlock * rawPage,
    readInto(offset, target) {
      for (let done = 0; done < target.length; ) {
        const [number, column] = [Math.floor((offset + done) / rawPage), (offset + done) % rawPage];
        if (number !== held) hold(number);
        const part = page.subarray(column, column + target.length - done);
        target.set(part, done);
        done += part.length;
      }
    },
  };
}

/** An image as raw pages. Unless told its kind, it is raw if its pages pass an ECC or its size allows nothing else. */
export function rawImage(
  image: ByteSource,
  spec: NandSpec,
  layout: PageLayout,
  kind = kindOf(image, spec, layout),
): ByteSource {
  if (kind === "data") return programmed(image, spec, layout);
  const rawPage = spec.pageSize + spec.oobSize;
  const capacity = totalBlocks(spec) * spec.pagesPerBlock * rawPage;
  const refuse = (reason: string) =>
    new InputError(`a raw dump of ${image.size} bytes ${reason}`, { file: image.name });
  if (image.size > capacity) throw refuse(`does not fit the NAND, which holds ${capacity} with its OOB`);
  if (image.size % rawPage !== 0) {
    throw refuse(
      `is no whole number of pages of ${spec.pageSize}+${spec.oobSize}; \`dryboot nand detect\` finds a dump's geometry`,
    );
  }
  return image;
}
