import { type ByteSink, type ByteSource, InputError } from "@dryboot/bytes";
import { checkLayout, type PageLayout } from "../format/ecc/layout.ts";
import { findBadBlocks, findBlockSize, wholePages } from "./blocks.ts";
import { describeGeometries, likelyGeometries } from "./detect/geometry.ts";
import { Sample } from "./detect/sample.ts";
import { erasedBytes, type Run, runPipeline, runsOf, type StreamOptions } from "./pipeline.ts";
import { geometryName, rawPageSize } from "./raw-page.ts";
import { type DecodeReport, plural, Tally } from "./report.ts";

export interface DecodeOptions extends StreamOptions {
  /** Where the data goes. Without it, only the report is made. */
  readonly sink?: ByteSink;
  /** Pages in an erase block. Without it, UBI headers tell, or the usual number is assumed. */
  readonly blockPages?: number;
  /** Bad blocks are left out (the default), replaced by 0xFF so that offsets stay, or decoded like the others. */
  readonly badBlocks?: "skip" | "pad" | "keep";
  /** Whether to decode the whole pages of a dump that ends inside a page, rather than refuse it. */
  readonly partial?: boolean;
}

/** Says that a dump is not a whole number of pages, if so. */
export function describeCut(source: ByteSource, layout: PageLayout): string | undefined {
  const over = source.size % rawPageSize(layout);
  if (over === 0) return undefined;
  const pages = plural(wholePages(source, layout), "page");
  return `The dump ends inside a page: ${plural(source.size, "byte")} is ${pages} of ${geometryName(layout)} and ${plural(over, "byte")} more.`;
}

function checkSize(source: ByteSource, layout: PageLayout, partial: boolean): string[] {
  if (source.size === 0) throw new InputError("the dump is empty", { file: source.name });
  const cut = describeCut(source, layout);
  if (!cut) return [];
  if (partial && wholePages(source, layout) > 0) return [cut];
  const likely = describeGeometries(source, likelyGeometries(new Sample(source), {}));
  throw new InputError(
    `${cut} It is cut short (a partial decode recovers the whole pages), or its pages have another size. ${likely}`,
    { file: source.name },
  );
}

/** Streams a raw dump through its ECC. A page beyond repair is written as it was read, and reported. */
export async function decodeDump(
  source: ByteSource,
  layout: PageLayout,
  options: DecodeOptions = {},
): Promise<DecodeReport> {
  const { sink, badBlocks: policy = "skip" } = options;
  const warnings = checkSize(source, checkLayout(layout), options.partial ?? false);
  if (layout.code.kind === "none") warnings.push("There is no ECC, so nothing was checked.");
  if (layout.markerPosition === undefined)
    warnings.push("The layout has no bad-block marker, so every block was decoded.");

  const [total, size] = [wholePages(source, layout), rawPageSize(layout)];
  const blockSize = findBlockSize(source, layout, options.blockPages);
  const bad = findBadBlocks(source, layout, blockSize.blockPages);
  const tally = new Tally(total, layout.pageSize, blockSize);
  const runs = runsOf(layout, total, blockSize.blockPages, new Set(bad.map(({ block }) => block)));
  const isDecoded = (run: Run) => !run.bad || policy === "keep";
  await runPipeline(layout, runs, options, {
    task: "decode",
    load(run, bytes) {
      if (isDecoded(run)) source.readInto(run.firstPage * size, bytes.subarray(0, run.pages * size));
      return isDecoded(run);
    },
    finish(run, result) {
      options.onProgress?.(run.firstPage + run.pages, total);
      if (run.bad && policy === "skip") return;
      const length = run.pages * layout.pageSize;
      sink?.write(result?.bytes.subarray(0, length) ?? erasedBytes(length));
      tally.add(run, result);
    },
  });
  return tally.report(bad, warnings);
}
