import { hex } from "@dryboot/bytes";
import { processors } from "../../format/image-kinds.ts";
import { LEGACY_HEADER_SIZE, type LegacyHeader, legacyParts } from "../../format/legacy.ts";
import { worded } from "../context.ts";
import { describeLegacy } from "../describe.ts";
import { imageAt, parseImageSpec } from "../ram.ts";
import { adding, refuse } from "../refusal.ts";
import { verifyLegacy } from "../verify.ts";
import { type FitChoice, selectFitImage } from "./fit-load.ts";
import { isSandbox, platformOf } from "./platforms.ts";
import type { Boot, Kernel } from "./state.ts";

const ERRORS = {
  missing: [-2, "No such file or directory"],
  invalid: [-22, "Invalid argument"],
  type: [-91, "Protocol wrong type for socket"],
} as const;

function noKernel({ shell }: Boot, kind: keyof typeof ERRORS): string {
  const [errno, text] = ERRORS[kind];
  return `ERROR${worded(shell, ` ${errno}${isSandbox(shell) ? `: ${text}` : ""}`, "")}: can't get kernel image!\n`;
}

/** Describes and checks a uImage that holds a kernel or an initrd. */
export function checkLegacy({ shell, verify }: Boot, address: number, header: LegacyHeader): void {
  if (!header.intact) refuse("Bad Header Checksum\n");
  shell.print(describeLegacy(shell, address, header));
  if (verify) verifyLegacy(shell, address, header);
}

/** Whether the board starts images of an architecture. The sandbox takes any. */
export function runsOn({ shell }: Boot, arch: string): boolean {
  return isSandbox(shell) || arch === platformOf(shell).arch || arch === platformOf(shell).alsoRuns;
}

async function legacyKernel(boot: Boot, address: number, header: LegacyHeader): Promise<Kernel> {
  const { shell } = boot;
  const { os, type, arch, compression, size, load, entry } = header;
  shell.print(`## Booting kernel from Legacy Image at ${hex(address, 8)} ...\n`);
  await adding(noKernel(boot, "invalid"), () => {
    checkLegacy(boot, address, header);
    const why = `it is for ${arch}, and the board is ${platformOf(shell).arch}`;
    if (!runsOn(boot, arch)) refuse(`Unsupported Architecture 0x${hex(processors.idOf(arch) ?? 0)}\n`, { why });
  });
  if (!["kernel", "kernel_noload", "multi", "standalone"].includes(type)) {
    refuse(`Wrong Image Type for bootm command\n${noKernel(boot, "type")}`, {
      why: `it is a ${type} image, not a kernel`,
    });
  }
  boot.container = { address, size: LEGACY_HEADER_SIZE + size, legacy: header };
  const whole = { offset: LEGACY_HEADER_SIZE, size };
  const extent = type === "multi" ? (legacyParts(shell.memory.source(address))[0] ?? { ...whole, size: 0 }) : whole;
  return { ...boot.piece(address, extent), os, type, arch, compression, target: load, entry };
}

async function fitKernel(boot: Boot, choice: FitChoice): Promise<Kernel> {
  const { fit, address } = choice;
  const { image, piece, configuration } = await adding(noKernel(boot, "missing"), () =>
    selectFitImage(boot, choice, "kernel"),
  );
  boot.container = { address, size: fit.size, isFit: true };
  boot.configuration = choice.configuration ?? (configuration === undefined ? undefined : fit.nameOf(configuration));
  const { os = "", type = "", compression } = image;
  if (!fit.property(image.node, "compression")) refuse("Can't get image compression!\n");
  const arch = image.arch ?? refuse("Can't get image ARCH!\n");
  const target = image.load ?? refuse("Can't get image load address!\n");
  const entry = image.entry ?? (arch.startsWith("x86") ? target : refuse("Can't get entry point property!\n"));
  return { ...piece, os, type, arch, compression, target, entry };
}

/** The first step of `bootm`: checks the image at `spec`, and learns where its kernel goes. */
export async function findKernel(boot: Boot, spec: string | undefined): Promise<void> {
  const { shell } = boot;
  const { address, ...names } = parseImageSpec(shell, spec ?? hex(shell.loadAddress), shell.loadAddress);
  if (isSandbox(shell)) shell.print("INFO: no info for image pre-load sig check\n");
  const found = imageAt(shell, address, "the kernel's image");
  if (found.format === "unknown") {
    const [bare] = platformOf(shell).commands;
    refuse(`Wrong Image ${worded(shell, "Type", "Format")} for bootm command\n${noKernel(boot, "type")}`, {
      why: "it is neither a uImage nor a FIT",
      fix: bare && `Check that the load succeeded. A bare kernel is started with \`${bare}\`.`,
    });
  }
  const kernel = await (found.format === "legacy"
    ? legacyKernel(boot, address, found.header)
    : fitKernel(boot, { fit: found.fit, address, ...names }));
  const inPlace = kernel.type === "kernel_noload";
  boot.kernel = inPlace ? { ...kernel, target: kernel.address, entry: kernel.entry + kernel.address } : kernel;
}
