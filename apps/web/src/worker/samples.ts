import { encodeLegacyImage, encodeScriptImage } from "@dryboot/boot-image";
import { concatBytes, fromByteString, Random, readAt, sourceOf, writeUint } from "@dryboot/bytes";
import { encodeDump } from "@dryboot/nand-mtd/dump";
import { pageLayout } from "@dryboot/nand-mtd/ecc";
import { RamoopsWriter } from "@dryboot/ramoops-pstore";
import cardBoard from "dryboot-examples/ab-card/board.yaml?raw";
import cardBoot from "dryboot-examples/ab-card/boot.cmd?raw";
import { makeCard } from "dryboot-examples/ab-card/card.ts";
import { release } from "dryboot-examples/releases.ts";
import ubiBoard from "dryboot-examples/ubi-update/board.yaml?raw";
import ubiFactory from "dryboot-examples/ubi-update/factory.cmd?raw";
import crashLog from "./sample-crash.txt?raw";
import type { Setup } from "./setup.ts";
import { blobPart, collect, readFile } from "./sources.ts";

const fileOf = (bytes: Uint8Array, name: string) => new File([blobPart(bytes)], name);

const releases = (): Setup["files"] =>
  Object.fromEntries(
    [1, 2].flatMap((version) =>
      Object.entries(release(version)).map(([name, bytes]) => [`v${version}/${name}`, fileOf(bytes, name)]),
    ),
  );

const CARD_UPDATE = `# Fills the idle slot, renews the boot script, then switches.
load hostfs - \${loadaddr} v2/initrd.img || exit 1
fatwrite mmc 0:1 \${loadaddr} B/initrd.img \${filesize} || exit 1
load hostfs - \${loadaddr} v2/boot.scr || exit 1
fatwrite mmc 0:1 \${loadaddr} boot.scr \${filesize} || exit 1
setenv slots "B A" && saveenv`;

const LOAD_ADDRESS = 0x10_0000;
const GREETING = "Hello from a PowerPC 603e.\r\nThis program polls the 16550 UART and echoes what you type.\r\n";

/** Prints the text that follows it, then echoes the keyboard. r9 is the UART, and r10 walks the text. */
const ECHO_PROGRAM = [
  0x3d20fc00, //       lis   r9, 0xfc00
  0x61294500, //       ori   r9, r9, 0x4500
  0x3d400010, //       lis   r10, 0x10
  0x614a0048, //       ori   r10, r10, text
  0x886a0000, // next: lbz   r3, 0(r10)
  0x394a0001, //       addi  r10, r10, 1
  0x2c030000, //       cmpwi r3, 0
  0x40820018, //       bne   put
  0x394affff, //       addi  r10, r10, -1
  0x88890005, // get:  lbz   r4, 5(r9)      LSR
  0x70840001, //       andi. r4, r4, 0x01   data ready
  0x4182fff8, //       beq   get
  0x88690000, //       lbz   r3, 0(r9)
  0x88890005, // put:  lbz   r4, 5(r9)
  0x70840020, //       andi. r4, r4, 0x20   room to send
  0x4182fff8, //       beq   put
  0x98690000, //       stb   r3, 0(r9)
  0x4bffffcc, //       b     next
];

/** The files of the examples. They are made here rather than fetched, which keeps the site small. */
export const samples = {
  /** A card with two slots, and an update that is safe but for one line. */
  card: () => ({
    setup: {
      board: { name: "ab-card.yaml", text: cardBoard },
      media: { mmc0: fileOf(readAt(makeCard(cardBoot)), "card.img") },
      files: { ...releases(), "v2/boot.scr": fileOf(encodeScriptImage(`echo Release 2\n${cardBoot}`), "boot.scr") },
    },
    update: { name: "update.cmd", text: CARD_UPDATE },
  }),

  /** A board with blank NAND, and the commands that put UBI and a kernel on it. */
  ubi: () => ({
    setup: { board: { name: "ubi-board.yaml", text: ubiBoard }, media: {}, files: releases() },
    factory: ubiFactory,
  }),

  /** A dump with BCH-4, a bad block, some flipped bits, and a page beyond repair. */
  async dump(): Promise<File> {
    const [random, rawPage, blockPages] = [new Random(7), 2048 + 64, 64];
    const layout = pageLayout({ pageSize: 2048, oobSize: 64 }, "bch4");
    const options = { blockPages, badBlocks: [11], size: 16 << 20 };
    const data = sourceOf(random.bytes(9 << 20));
    const raw = readFile(await collect("", (sink) => encodeDump(data, layout, { ...options, sink })));
    const damage = (block: number, bits: number) => {
      const start = (block * blockPages + random.below(blockPages)) * rawPage + random.below(64);
      for (let at = start; at < start + 37 * bits; at += 37) raw[at] = (raw[at] ?? 0) ^ (1 << random.below(8));
    };
    for (const block of [3, 4, 17, 26, 40, 41, 58]) damage(block, 1 + (block % 2));
    damage(33, 4);
    damage(49, 9);
    return fileOf(raw, "nand-dump.bin");
  },

  /** A ramoops region after a driver's oops, with two bytes gone bad. */
  ramoops(): File {
    const region = new Uint8Array(0x10000);
    const sizes = {
      memSize: 0x10000,
      recordSize: 0x4000,
      consoleSize: 0x4000,
      ftraceSize: 0,
      pmsgSize: 0,
      eccSize: 16,
    };
    const writer = new RamoopsWriter(region, sizes);
    writer.console(fromByteString(crashLog.replace(/^<\d>/gm, "")));
    writer.dump("Panic", fromByteString(crashLog), 1_700_000_000);
    for (const at of [80, 400]) region[at] = (region[at] ?? 0) ^ 0x10;
    return fileOf(region, "ramoops.bin");
  },

  firmware(): File {
    const code = new Uint8Array(4 * ECHO_PROGRAM.length);
    for (const [i, word] of ECHO_PROGRAM.entries()) writeUint(code, 4 * i, 4, "big", word);
    const program = concatBytes([code, fromByteString(`${GREETING}\0`)]);
    return fileOf(encodeLegacyImage(program, { name: "echo", type: "standalone", load: LOAD_ADDRESS }), "echo.uImage");
  },
};
