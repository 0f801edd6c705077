import { hex } from "@dryboot/bytes";
import { type Command, FAILURE, parseHex, type Shell, type Status, SUCCESS } from "@dryboot/ucmd-core";
import { compressions } from "../format/image-kinds.ts";
import { type Extent, legacyParts } from "../format/legacy.ts";
import { type ImageContext, verifies, worded } from "./context.ts";
import { describeFit, describeLegacy } from "./describe.ts";
import { imageAt, nameAt } from "./ram.ts";
import { attempt, refuse } from "./refusal.ts";
import { unpack } from "./unpack.ts";
import { checksSignatures, verifyFitImage, verifyLegacy } from "./verify.ts";

/** CONFIG_SYS_XIMG_LEN. */
const MAX_EXTRACTED = 8 << 20;

function showImage(shell: Shell, context: ImageContext, address: number): Status {
  shell.print(`\n## Checking Image at ${hex(address, 8)} ...\n`);
  const found = imageAt(shell, address);
  if (found.format === "unknown") refuse("Unknown image format!\n");
  if (found.format === "legacy") {
    shell.print("   Legacy image found\n");
    if (!found.header.intact) refuse("   Bad Header Checksum\n");
    shell.print(describeLegacy(shell, address, found.header));
    verifyLegacy(shell, address, found.header, "   Bad Data CRC\n");
    return SUCCESS;
  }
  const { fit } = found;
  shell.print("   FIT image found\n");
  if (fit.fault(checksSignatures(context))) refuse("Bad FIT image format!\n");
  shell.print(`${describeFit(shell, fit, address)}## Checking hash(es) for FIT Image at ${hex(address, 8)} ...\n`);
  for (const [i, image] of fit.images().entries()) {
    shell.print(`   Hash(es) for Image ${i} (${image.name}): `);
    verifyFitImage(shell, context, { fit, address }, image, "Bad hash in FIT image!\n");
    shell.print("\n");
  }
  return SUCCESS;
}

/** Finds and checks the part that `imxtract` is asked for. */
function findPart(
  shell: Shell,
  context: ImageContext,
  address: number,
  name: string | undefined,
  copies: boolean,
): Extent & { compression: string } {
  const found = imageAt(shell, address, "an image");
  const needsTarget = () => refuse("Must specify load address for imxtract command with compressed image\n");
  if (found.format === "unknown") refuse("Invalid image type for imxtract\n");
  if (found.format === "legacy") {
    const { header } = found;
    shell.print(`## Copying part ${parseHex(name)} from legacy image at ${hex(address, 8)} ...\n`);
    if (!header.intact) refuse("Bad Header Checksum\n");
    if (header.type !== "multi" && header.type !== "script") refuse("Wrong Image Type for imxtract command\n");
    if (header.compression !== "none" && !copies) needsTarget();
    if (verifies(shell)) verifyLegacy(shell, address, header);
    const part = legacyParts(shell.memory.source(address))[parseHex(name)] ?? refuse("Bad Image Part\n");
    return { ...part, compression: header.compression };
  }
  const { fit } = found;
  shell.print(
    `## Copying '${name ?? refuse("No FIT subimage unit name\n")}' subimage from FIT image at ${hex(address, 8)} ...\n`,
  );
  if (fit.fault(checksSignatures(context))) refuse("Bad FIT image format\n");
  const image = fit.image(name) ?? refuse(`Can't find '${name}' FIT subimage\n`);
  // An image that does not say that it is uncompressed counts as compressed here.
  if (fit.text(image.node, "compression") !== "none" && !copies) needsTarget();
  if (verifies(shell)) verifyFitImage(shell, context, { fit, address }, image, "Bad Data Hash\n");
  return { ...(image.data ?? refuse("Could not find script subimage data\n")), compression: image.compression };
}

async function extract(shell: Shell, context: ImageContext, [, place, name, target]: readonly string[]) {
  const address = place === undefined ? shell.loadAddress : shell.parseAddress(place);
  const { offset, size, compression } = findPart(shell, context, address, name, target !== undefined);
  const source = `${nameAt(shell, address)}:${name}`;
  const job = { from: address + offset, size, to: shell.parseAddress(target), limit: MAX_EXTRACTED, source };
  const announce = (verb: string) => shell.print(`   ${verb} part ${parseHex(name) | 0} ... `);
  let extracted = size;
  if (target !== undefined && compression === "none") {
    announce("Loading");
    shell.memory.copy(job.to, job.from, size, source);
  } else if (
    compression === "gzip" ||
    compression === "bzip2" ||
    (compression === "zstd" && shell.has("newer-boot-messages"))
  ) {
    announce("Uncompressing");
    const { size: written, error } = await unpack(shell, compression, job);
    const failure = { gzip: "GUNZIP ERROR", bzip2: `BUNZIP2 ERROR ${error?.code}`, zstd: `ZSTD ERROR ${error?.code}` };
    const line = `${failure[compression]} - image not loaded\n`;
    if (error)
      refuse(
        compression === "gzip" && error.code === -5
          ? worded(shell, "Image too large: increase CONFIG_SYS_XIMG_LEN\n", line)
          : line,
      );
    extracted = written;
  } else if (target !== undefined) {
    refuse(`Unimplemented compression type ${compressions.idOf(compression) ?? 255}\n`);
  }
  if (target !== undefined) shell.print("OK\n");
  // Even after a copy, this is the address inside the image.
  shell.env.setHex("fileaddr", job.from);
  shell.env.setHex("filesize", extracted);
  return SUCCESS;
}

export const inspectCommands = (context: ImageContext): Command[] => [
  {
    name: "iminfo",
    repeatable: true,
    usage: "describe and check a uImage or FIT",
    help: "[address ...]",
    async run(shell, [, ...places]) {
      let status = SUCCESS;
      for (const address of places.length > 0 ? places.map((text) => shell.parseAddress(text)) : [shell.loadAddress]) {
        if ((await attempt(shell, () => showImage(shell, context, address))) !== SUCCESS) status = FAILURE;
      }
      return status;
    },
  },
  {
    name: "imxtract",
    maxArgs: 4,
    repeatable: true,
    usage: "take one part out of a multi-file uImage or a FIT",
    help: "address part [to]\n    part is a number, or a FIT image's name; sets $fileaddr and $filesize",
    run: (shell, argv) => attempt(shell, () => extract(shell, context, argv)),
  },
];
