import { alignUp, hex, isFilledWith } from "@dryboot/bytes";
import { SECOND } from "@dryboot/register-bus";
import { type Shell, type Status, SUCCESS, USAGE } from "@dryboot/ucmd-core";
import { Errno } from "../../driver/errno.ts";
import type { Mtd } from "../../driver/mtd.ts";
import { mtdFlipFails, mtdOffsetHang, noRoomForBadBlocks } from "../../findings.ts";
import { checkRoom, checkTrimmed } from "../advice.ts";
import { byteRows } from "../nand/inspect.ts";
import { dataToWrite, loadFrom } from "../ram.ts";
import { refuse } from "../refuse.ts";

interface Job {
  readonly mtd: Mtd;
  readonly reads: boolean;
  readonly offset: number;
  readonly length: number;
  readonly raw: boolean;
  readonly withOob: boolean;
  readonly writesEmpty: boolean;
}

/** The first good block from an offset on. */
function skipBad(shell: Shell, mtd: Mtd, offset: number): number {
  let at = offset;
  while (at <= mtd.size && mtd.isBad(at)) at += mtd.eraseSize;
  if (at <= mtd.size) return at;
  shell.report(mtdOffsetHang(`Offset 0x${hex(at)} is past the end of ${mtd.name}, which has 0x${hex(mtd.size)} bytes`));
  return shell.halt({ outcome: "hang" });
}

/** Moves one page of NAND, or all of the data of NOR. */
function moveOne(
  { mtd, reads, raw, withOob, writesEmpty }: Job,
  at: number,
  data: Uint8Array,
  oob: Uint8Array,
): number {
  const { nand } = mtd;
  if (!reads && !writesEmpty && isFilledWith(data, 0xff) && isFilledWith(oob, 0xff)) return 0;
  const refusal = mtd.check(at, data.length, reads ? "read" : "write");
  if (refusal) return refusal;
  if (!nand) return withOob ? -Errno.EOPNOTSUPP : reads ? mtd.read(at, data) : mtd.write(at, data);
  // U-Boot asks for a whole OOB even of the free bytes alone, which the last page cannot give.
  if (!raw && oob.length > ((mtd.size - at) / mtd.writeSize) * nand.freeOobSize) return -Errno.EINVAL;
  const mode = raw ? "raw" : "auto";
  return reads ? nand.readPage(mtd.offset + at, data, oob, mode) : nand.writePage(mtd.offset + at, data, oob, mode);
}

/** Moves `buffer`: the data of every page, then their OOBs. Returns the error, if any, and how much of the buffer was moved. */
function move(shell: Shell, job: Job, buffer: Uint8Array): { result: number; done: number } {
  const { mtd, reads, length, raw, withOob } = job;
  const step = mtd.nand ? mtd.writeSize : length;
  const oobSize = withOob ? (mtd.nand?.oobSize ?? 0) : 0;
  const oobStep = withOob && reads && !raw ? (mtd.nand?.freeOobSize ?? 0) : oobSize;
  let at = skipBad(shell, mtd, job.offset);
  for (let done = 0, oobAt = length; done < length; done += step, at += step, oobAt += oobStep) {
    if (at % mtd.eraseSize === 0) at = skipBad(shell, mtd, at);
    const result = moveOne(job, at, buffer.subarray(done, done + step), buffer.subarray(oobAt, oobAt + oobSize));
    if (result === 0) continue;
    shell.print(`Failure while ${reads ? "reading" : "writing"} at offset 0x${hex(at)}\n`);
    if (result === -Errno.EUCLEAN)
      shell.report(mtdFlipFails(`The page at 0x${hex(at)} of ${mtd.name} was corrected, but fails the read`));
    return { result, done: done + (result === -Errno.EUCLEAN || result === -Errno.EBADMSG ? step : 0) };
  }
  return { result: 0, done: length && length + (length / step) * oobStep };
}

function printBytes(shell: Shell, bytes: Uint8Array, offset: number): void {
  const padded = new Uint8Array(alignUp(bytes.length, 16));
  padded.set(bytes);
  shell.print(
    byteRows(padded, 16)
      .map((row, i) => `0x${hex(offset + 16 * i, 8)}:\t${row} \n`)
      .join(""),
  );
}

function printDump(shell: Shell, { mtd: { nand }, offset, length, withOob }: Job, buffer: Uint8Array): void {
  if (!nand) {
    shell.print(`\nDump ${length} data bytes from 0x${hex(offset)}:\n`);
    printBytes(shell, buffer, offset);
    return;
  }
  const { writeSize, oobSize } = nand;
  for (let done = 0, oobAt = length; done < length; done += writeSize, oobAt += oobSize) {
    const place = `0x${hex(offset + done, 8)}`;
    shell.print(`\nDump ${writeSize} data bytes from ${place}:\n`);
    printBytes(shell, buffer.subarray(done, done + writeSize), offset + done);
    if (!withOob) continue;
    shell.print(`Dump ${oobSize} OOB bytes from page at ${place}:\n`);
    printBytes(shell, buffer.subarray(oobAt, oobAt + oobSize), 0);
  }
}

function announce(shell: Shell, { mtd, reads, offset, length, raw, withOob, writesEmpty }: Job): void {
  const pages = mtd.nand ? ` (${length / mtd.writeSize} page(s))` : "";
  const tags = mtd.nand ? [raw && " [raw]", withOob && " [oob]", !reads && writesEmpty && " [dontskipff]"] : [];
  shell.print(
    `${reads ? "Reading" : "Writing"} ${length} byte(s)${pages} at offset 0x${hex(offset, 8)}${tags.filter(Boolean).join("")}\n`,
  );
}

function advise(shell: Shell, { mtd, offset, length }: Job, sized: boolean): void {
  const { nand, name, size } = mtd;
  if (!nand || offset > 0 || size === nand.size) return;
  if (sized || length !== size) checkRoom(shell, nand, mtd, length);
  else
    shell.report(
      noRoomForBadBlocks(
        `With no size, \`mtd\` needs every block of ${name}, and fails if one is bad`,
        "Give the size of the image.",
      ),
    );
}

/** Runs a job on RAM at an address, or with none on a buffer that is then printed. */
function run(shell: Shell, job: Job, address: number | undefined): number {
  const { mtd, length } = job;
  // A length past the end fails where the flash ends, so nothing beyond that is needed.
  const size =
    length > mtd.size
      ? mtd.size + mtd.writeSize
      : length + (job.withOob ? (length / mtd.writeSize) * (mtd.nand?.oobSize ?? 0) : 0);
  if (!job.reads) {
    const data = dataToWrite(shell, address ?? 0, size);
    if (mtd.nand && job.writesEmpty) checkTrimmed(shell, mtd.nand, data, "Leave out `.dontskipff`.");
    return move(shell, job, data).result;
  }
  const buffer = new Uint8Array(size);
  const { result, done } = move(shell, job, buffer);
  const bytes = buffer.subarray(0, done);
  const source = `mtd ${mtd.name}${job.offset ? ` 0x${hex(job.offset)}` : ""}`;
  if (address !== undefined) loadFrom(shell, { address, length: bytes.length, source }, (take) => take(bytes));
  else if (result === 0) printDump(shell, job, buffer);
  return result;
}

/** `read`, `write` and `dump`. As in U-Boot, a name that is cut short, such as `rea`, writes. */
export function transfer(shell: Shell, mtd: Mtd, verb: string, words: readonly string[]): Status {
  const dumps = verb.startsWith("dump");
  const reads = dumps || verb.startsWith("read");
  const numbers = words.map((text) => shell.parseAddress(text));
  const address = dumps ? undefined : numbers.shift();
  if (!dumps && address === undefined) return USAGE;
  const { writeSize } = mtd;
  const [offset = 0, wanted = dumps ? writeSize : mtd.size] = numbers;
  if (offset % writeSize !== 0) return refuse(shell, `Offset not aligned with a page (0x${hex(writeSize)})`);
  const length = alignUp(wanted, writeSize);
  if (length !== wanted)
    shell.print(`Size not on a page boundary (0x${hex(writeSize)}), rounding to 0x${hex(length)}\n`);
  const writesEmpty = !mtd.nand || verb.includes(".dontskipff");
  const job = { mtd, reads, offset, length, raw: verb.includes(".raw"), withOob: verb.includes(".oob"), writesEmpty };
  announce(shell, job);
  if (!dumps) advise(shell, job, numbers.length > 1);
  const start = shell.clock.now;
  const result = run(shell, job, address);
  const name = reads ? "Read" : "Write";
  if (verb.includes(".benchmark") && shell.has("newer-flash-commands")) {
    shell.print(`${name} speed: ${Math.floor((length * SECOND) / Math.max(1, shell.clock.now - start) / 1024)}kiB/s\n`);
  }
  return result === 0 ? SUCCESS : refuse(shell, `${name} on ${mtd.name} failed with error ${result}`);
}
