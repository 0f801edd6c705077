import { alignUp, type ByteSink, type ByteSource, formatSize, InputError } from "@dryboot/bytes";
import { checkLayout, isWithin, type PageLayout, rawOffset } from "../format/ecc/layout.ts";
import { checkBlockPages } from "./blocks.ts";
import { PageFlag } from "./job.ts";
import { erasedBytes, runPipeline, runsOf, type StreamOptions } from "./pipeline.ts";
import { rawPageSize } from "./raw-page.ts";
import { plural } from "./report.ts";

const MAX_CHIP_SIZE = 2 ** 40;

export interface EncodeOptions extends StreamOptions {
  readonly sink: ByteSink;
  /** Pages in an erase block. With it, the image is a whole number of blocks. */
  readonly blockPages?: number;
  /** Blocks to mark bad and step over. */
  readonly badBlocks?: readonly number[];
  /** The size of the chip or partition, without OOB. Erased pages fill the image up to it. */
  readonly size?: number;
  /** Whether pages of all 0xFF get ECC too. They are left erased otherwise, which UBI relies on. */
  readonly programBlank?: boolean;
}

export interface EncodeReport {
  readonly pages: number;
  readonly programmedPages: number;
  readonly outputSize: number;
}

/** How many pages the image has. */
function imagePages(source: ByteSource, layout: PageLayout, options: EncodeOptions, blockPages: number): number {
  const bad = [...new Set(options.badBlocks)].sort((a, b) => a - b);
  const blockSize = blockPages * layout.pageSize;
  if (source.size === 0) throw new InputError("there is no data to encode", { file: source.name });
  if (bad.length > 0 && options.blockPages === undefined)
    throw new InputError("bad blocks cannot be placed without the number of pages in a block");
  if (bad.length > 0 && layout.markerPosition === undefined)
    throw new InputError("this layout leaves no room for a bad-block marker");

  const dataBlocks = alignUp(source.size, blockSize) / blockSize;
  const needed = bad.reduce((blocks, block) => (block < blocks ? blocks + 1 : blocks), dataBlocks);
  const { size = needed * blockSize } = options;
  if (!isWithin(size, 0, MAX_CHIP_SIZE) || size % blockSize !== 0)
    throw new InputError(
      `the size must be a multiple of ${blockSize} bytes, up to ${formatSize(MAX_CHIP_SIZE)}; ${size} is not`,
    );
  if (size < needed * blockSize) {
    const skipped = needed > dataBlocks ? ` with ${plural(needed - dataBlocks, "bad block")} in the way` : "";
    throw new InputError(`it needs ${needed * blockSize} bytes${skipped}, and the size is ${size}`, {
      file: source.name,
    });
  }
  const outside = bad.find((block) => !isWithin(block, 0, size / blockSize - 1));
  if (outside !== undefined)
    throw new InputError(`bad block ${outside} is outside the image, which has ${plural(size / blockSize, "block")}`);
  return size / layout.pageSize;
}

/** Makes the raw image that a chip programmer writes: every page of data with its OOB and ECC. */
export async function encodeDump(
  source: ByteSource,
  layout: PageLayout,
  options: EncodeOptions,
): Promise<EncodeReport> {
  const blockPages = checkBlockPages(options.blockPages ?? 1);
  const total = imagePages(source, checkLayout(layout), options, blockPages);
  const { pageSize, markerPosition = 0 } = layout;
  const size = rawPageSize(layout);
  const dataPages = Math.ceil(source.size / pageSize);
  let [loaded, written, programmedPages] = [0, 0, 0];
  await runPipeline(layout, runsOf(layout, total, blockPages, new Set(options.badBlocks)), options, {
    task: options.programBlank ? "program" : "encode",
    load(run, bytes) {
      if (run.bad || loaded === source.size) return false;
      const length = Math.min(run.pages * pageSize, source.size - loaded);
      source.readInto(loaded, bytes.subarray(0, length));
      bytes.fill(0xff, length, run.pages * pageSize);
      loaded += length;
      return true;
    },
    finish(run, result) {
      const raw = result?.bytes.subarray(0, run.pages * size) ?? erasedBytes(run.pages * size);
      if (run.bad && run.firstPage % blockPages === 0) raw[rawOffset(layout, markerPosition)] = 0;
      if (result) {
        // Whatever follows the data stays erased, even when blank pages of data are programmed.
        const used = Math.min(run.pages, dataPages - written);
        raw.fill(0xff, used * size);
        programmedPages += result.flags.subarray(0, used).filter((flags) => flags !== PageFlag.blank).length;
        written += used;
      }
      options.sink.write(raw);
      options.onProgress?.(run.firstPage + run.pages, total);
    },
  });
  return { pages: total, programmedPages, outputSize: total * size };
}
