import { type Command, Option } from "commander";
import { examples } from "../board-options.ts";

const actions = () => import("../actions/nand.ts");

function withLayoutOptions(command: Command): Command {
  return command
    .optionsGroup("Layout:")
    .option("--page <bytes>", "data bytes in a page")
    .option("--oob <bytes>", "OOB (spare) bytes in a page")
    .option("--block-pages <count>", "pages in an erase block")
    .option(
      "--ecc <scheme>",
      "hamming, hamming-jffs2, hamming-smartmedia, bchT for any strength T, omap-ham1-sw, omap-ham1-hw, omap-bch8-sw, omap-bch8, omap-bch16 or none",
    )
    .optionsGroup("Changes to the scheme, for other controllers:")
    .option("--step <bytes>", "data bytes under one codeword")
    .option("--ecc-offset <offset>", "where the first step's ECC starts in the OOB")
    .option("--ecc-stride <bytes>", "from one step's ECC to the next")
    .option("--interleave <bytes>", "OOB bytes that follow each step's data")
    .option("--covered <bytes>", "OOB bytes before each step's ECC that it protects too")
    .option("--polynomial <value>", "the primitive polynomial of a BCH code, such as 0x201b")
    .addOption(new Option("--bit-order <order>", "which bit of a byte a BCH code takes first").choices(["msb", "lsb"]))
    .option("--mask <mask>", "what the ECC is XORed with: erased, none, inverted, or bytes in hex")
    .option("--marker <offset>", "where the bad-block marker is in the OOB, or none")
    .addOption(new Option("--bus-width <bits>", "the width of the chip's bus").choices(["8", "16"]))
    .optionsGroup("Options:")
    .option("--json", "print one JSON document");
}

const jobs = () => new Option("-j, --jobs <count>", "threads to use (default: one for each core, up to 8)");

export function register(program: Command): void {
  const nand = program
    .command("nand")
    .description("recover raw NAND dumps, and make images for chip programmers")
    .addHelpText("after", examples("dryboot nand detect dump.bin", "dryboot nand decode dump.bin -o data.bin"));

  const decode = nand
    .command("decode")
    .description("correct a raw dump and write its data; finds whatever part of the layout is not given")
    .argument("<raw>", "the dump: every page followed by its OOB")
    .option("-o, --output <file>", "where the data goes; without it, only report")
    .addOption(
      new Option("--bad <policy>", "leave bad blocks out, fill them with 0xFF, or decode them too")
        .choices(["skip", "pad", "keep"])
        .default("skip"),
    )
    .option("--partial", "accept a dump that ends inside a page")
    .addOption(jobs());
  withLayoutOptions(decode)
    .addHelpText(
      "after",
      examples(
        "dryboot nand decode raw.bin -o data.bin",
        "dryboot nand decode raw.bin -o data.bin --page 2048 --oob 64 --block-pages 64 --ecc bch8",
      ),
    )
    .action(async (raw, flags) => (await actions()).decodeAction(raw, flags));

  const encode = nand
    .command("encode")
    .description("add OOB and ECC to data, for a chip programmer")
    .argument("<data>", "what the pages are to hold")
    .requiredOption("-o, --output <file>", "where the raw image goes")
    .option("--bad-blocks <list>", "blocks to mark bad and step over, such as 3,17")
    .option("--size <size>", "fill with erased pages up to this size, counted without OOB")
    .option("--program-blank", "give ECC to pages of all 0xFF too, instead of leaving them erased")
    .addOption(jobs());
  withLayoutOptions(encode)
    .addHelpText("after", examples("dryboot nand encode rootfs.ubi -o raw.bin --page 2048 --oob 64 --ecc omap-bch8"))
    .action(async (data, flags) => (await actions()).encodeAction(data, flags));

  const detect = nand
    .command("detect")
    .description("find the geometry and ECC of a raw dump, and show the evidence")
    .argument("<raw>", "the dump: every page followed by its OOB");
  withLayoutOptions(detect)
    .addHelpText("after", examples("dryboot nand detect raw.bin", "dryboot nand detect raw.bin --page 4096 --json"))
    .action(async (raw, flags) => (await actions()).detectAction(raw, flags));
}
