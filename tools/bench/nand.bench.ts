// Needs gcc and Debian's linux-source-6.1, or an unpacked kernel tree in LINUX_SOURCE, and 4.2 GiB of scratch space.
import { execFileSync } from "node:child_process";
import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { equalBytes, Random } from "@dryboot/bytes";
import { PageEcc, pageLayout } from "@dryboot/nand-mtd/ecc";
import { executable, type Figure, measureProcess } from "./measure.ts";

const [PAGE, OOB, STEP, STRENGTH] = [2048, 64, 512, 8];
/** As much as the dump tools take in one job. A round is short, so that some rounds run undisturbed on a busy machine. */
const PAGES = 512;
const [TURNS, ROUNDS] = [5, 60];
const KERNEL_HEADERS = ["kernel", "errno", "init", "module", "slab", "bitops", "types"];

const ecc = new PageEcc(pageLayout({ pageSize: PAGE, oobSize: OOB }, `bch${STRENGTH}`));

function buildPeer(scratch: string): string {
  const linux = process.env.LINUX_SOURCE ?? join(scratch, "linux-source-6.1");
  const members = ["lib/bch.c", "include/linux/bch.h"].map((file) => `linux-source-6.1/${file}`);
  if (!process.env.LINUX_SOURCE)
    execFileSync("tar", ["xf", "/usr/src/linux-source-6.1.tar.xz", "-C", scratch, ...members]);
  const stubs = join(scratch, "stubs");
  for (const header of ["asm/byteorder", ...KERNEL_HEADERS.map((name) => `linux/${name}`)]) {
    mkdirSync(dirname(join(stubs, header)), { recursive: true });
    // The C library needs the real errno.h.
    if (header !== "linux/errno") writeFileSync(join(stubs, `${header}.h`), "");
  }
  writeFileSync(join(stubs, "linux/bch.h"), readFileSync(join(linux, "include/linux/bch.h")));
  const peer = join(scratch, "nand-peer");
  execFileSync("gcc", ["-O2", "-I", stubs, "-I", linux, "-o", peer, join(import.meta.dirname, "nand-peer.c")]);
  return peer;
}

const pagesOf = (raw: Uint8Array) =>
  Array.from({ length: PAGES }, (_, i) => raw.subarray(i * (PAGE + OOB), (i + 1) * (PAGE + OOB)));

/** Pages of noise with this many flips in every step. */
function rawPages(flips: number): Uint8Array {
  const random = new Random(flips);
  const raw = random.bytes(PAGES * (PAGE + OOB));
  for (const page of pagesOf(raw)) {
    ecc.encode(page.fill(0xff, PAGE));
    for (let start = 0; start < PAGE; start += STEP) {
      const bits = new Set<number>();
      while (bits.size < flips) bits.add(8 * start + random.below(8 * STEP));
      for (const bit of bits) page[bit >> 3] = (page[bit >> 3] ?? 0) ^ (1 << (bit & 7));
    }
  }
  return raw;
}

function correctAll(work: Uint8Array): number {
  let flips = 0;
  for (let at = 0; at < work.length; at += PAGE + OOB)
    flips += ecc.correct(work.subarray(at, at + PAGE + OOB)).corrected;
  return flips;
}

/** The best round of each side. They take turns, and must give the same bytes and the same count. */
function race(peer: string, scratch: string, flips: number, target: number): Figure {
  const [raw, input, output] = [rawPages(flips), join(scratch, "raw.bin"), join(scratch, "corrected.bin")];
  const work = raw.slice();
  writeFileSync(input, raw);
  let [ours, theirs] = [Infinity, Infinity];
  for (let turn = 0; turn < TURNS; turn++) {
    const printed = execFileSync(peer, [input, output, PAGE, OOB, STRENGTH, ROUNDS].map(String), { encoding: "utf8" });
    const [theirFlips, milliseconds = Number.NaN] = printed.split(" ").map(Number);
    theirs = Math.min(theirs, milliseconds);
    for (let round = 0; round < ROUNDS; round++) {
      work.set(raw);
      const start = performance.now();
      const ourFlips = correctAll(work);
      ours = Math.min(ours, performance.now() - start);
      if (ourFlips !== theirFlips) throw new Error(`${ourFlips} flips were found, and Linux found ${theirFlips}`);
    }
    if (!equalBytes(work, readFileSync(output))) throw new Error("the corrected pages differ from Linux's");
  }
  const speed = (milliseconds: number) => `${((PAGES * PAGE) / 1e3 / milliseconds).toFixed(0)} MB/s`;
  return {
    what: `BCH-8 on one core, ${flips === 0 ? "clean pages" : `${flips} flips a step`}`,
    dryboot: speed(ours),
    peer: `Linux lib/bch.c: ${speed(theirs)}`,
    ratio: `${(theirs / ours).toFixed(1)}x`,
    target: `${target}x`,
    met: theirs >= target * ours,
  };
}

/** Detects and decodes a dump with a flip in every step, at a tenth of 4 GiB and at all of it. */
function scaling(scratch: string): Figure[] {
  const [dump, piece] = [join(scratch, "dump.bin"), rawPages(1)];
  const decodeAfter = (pieces: number) => {
    for (let i = 0; i < pieces; i++) appendFileSync(dump, piece);
    return measureProcess([process.execPath, executable, "nand", "decode", dump, "-o", "/dev/null"]);
  };
  const [tenth, whole] = [decodeAfter(410), decodeAfter(3690)];
  const growth = whole.milliseconds / tenth.milliseconds;
  const seconds = ({ milliseconds }: typeof whole) => `${(milliseconds / 1000).toFixed(2)} s`;
  return [
    {
      what: "`nand decode` of 4 GiB, peak memory",
      dryboot: `${whole.peakMegabytes.toFixed(0)} MB`,
      target: "200 MB",
      met: whole.peakMegabytes < 200,
    },
    {
      what: "`nand decode` of 410 MiB, then of ten times as much",
      dryboot: `${seconds(tenth)}, ${seconds(whole)}`,
      ratio: `${growth.toFixed(1)}x`,
      target: "at most 12x",
      met: growth <= 12,
    },
  ];
}

export async function run(scratch: string): Promise<Figure[]> {
  const peer = buildPeer(scratch);
  return [race(peer, scratch, 0, 3), race(peer, scratch, 4, 3), race(peer, scratch, 8, 1), ...scaling(scratch)];
}
