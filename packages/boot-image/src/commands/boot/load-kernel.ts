import { alignUp, formatSize, hex } from "@dryboot/bytes";
import { compressions } from "../../format/image-kinds.ts";
import { readImageHeader } from "../../format/kernel-headers.ts";
import { worded } from "../context.ts";
import { adding, refuse } from "../refusal.ts";
import { placeImage, UNSUPPORTED, type Unpacked } from "../unpack.ts";
import { footprintOf, settleImage } from "./flat-kernel.ts";
import { overlap } from "./free-memory.ts";
import { platformOf } from "./platforms.ts";
import type { Boot, Kernel } from "./state.ts";

const RESETTING = "Resetting the board...\n";

/** Gives up after RAM has been spoilt. */
function reset({ shell, argumentCount }: Boot, text: string, finding: { why: string; fix?: string }): never {
  // Older versions pass bootm's arguments on to `reset`, which refuses more than two unless it is PowerPC's own.
  const refused = argumentCount > 2 && !shell.has("bad-kernel-always-resets") && shell.board.architecture !== "powerpc";
  return refused
    ? refuse(text, finding)
    : refuse(text + worded(shell, RESETTING, "resetting ...\n"), { ...finding, outcome: "reset" });
}

function refuseUnpacking(boot: Boot, kernel: Kernel, { size, error }: Unpacked, limit: number): void {
  if (!error) return;
  const { code, why, tooLarge } = error;
  if (code === UNSUPPORTED) refuse("", { why, fix: "Pack the kernel in a format that this U-Boot is built with." });
  const line =
    size >= limit || (kernel.compression === "gzip" && code === -5)
      ? "Image too large: increase CONFIG_SYS_BOOTM_LEN"
      : `${compressions.titleOf(kernel.compression)}: uncompress error ${code}`;
  const fix = tooLarge ? `Raise CONFIG_SYS_BOOTM_LEN (boot.maxKernelSize) above ${formatSize(limit)}.` : undefined;
  reset(boot, `${line}\nMust RESET board to recover\n`, { why, fix });
}

/** Where a kernel that asks for no address goes. */
function chooseTarget(boot: Boot, kernel: Kernel): number | undefined {
  if (kernel.type !== "kernel_noload") return undefined;
  if (!boot.shell.has("bootm-places-image")) {
    return kernel.arch === "arm64" && isArm64(boot) ? footprintOf(boot, kernel.address, true).address : undefined;
  }
  if (kernel.compression === "none") return undefined;
  return (
    boot.free.allocate(alignUp(4 * kernel.size, 1 << 20), 2 << 20) ??
    refuse("", { why: "no RAM is free to unpack it in" })
  );
}

const isArm64 = ({ shell }: Boot) => shell.board.architecture === "arm64";

/** `bootm loados`: copies or unpacks the kernel to its load address. */
export async function loadKernel(boot: Boot, packed: Kernel): Promise<void> {
  const { shell, context, container } = boot;
  const chosen = chooseTarget(boot, packed);
  const to = chosen ?? packed.target;
  const limit = context.config.maxKernelSize ?? platformOf(shell).maxKernelSize;
  boot.rely(packed, "the kernel's image");
  const type = chosen !== undefined && !shell.has("bootm-places-image") ? "kernel" : packed.type;
  const job = { from: packed.address, size: packed.size, to, limit, source: packed.source ?? "the kernel" };
  const result = await placeImage(shell, context, { type, compression: packed.compression }, job);
  refuseUnpacking(boot, packed, result, limit);

  const inPlace = packed.compression === "none" && to === packed.address;
  let kernel = { ...(inPlace ? packed : boot.moved(packed, to, result.size)), entry: chosen ?? packed.entry };
  boot.kernel = kernel;
  if (!inPlace && container && overlap(kernel, container) > 0) {
    if (container.isFit) boot.rely({ ...packed, ...container }, "its own image");
    if (container.legacy?.type === "multi") shell.print("WARNING: legacy format multi component image overwritten\n");
    if (container.legacy) return;
    reset(boot, "ERROR: new format image overwritten - must RESET the board to recover\n", {
      why: `its kernel is put at 0x${hex(to)}, over the FIT itself`,
      fix: `Load the FIT above 0x${hex(to + kernel.size)}.`,
    });
  }
  if (isArm64(boot) && kernel.arch === "arm64" && kernel.os === "linux") {
    if (shell.has("bootm-places-image")) {
      const failure = `Failed to prep arm64 kernel (err=1)\n${RESETTING}`;
      kernel = settleImage(boot, kernel, await adding(failure, () => footprintOf(boot, to), { outcome: "reset" }));
    } else {
      kernel = {
        ...kernel,
        footprint: { address: to, size: readImageHeader(shell.memory.source(to), "arm64")?.imageSize ?? 0 },
      };
    }
  }
  boot.kernel = kernel;
  if (!boot.free.claim({ address: to, size: result.size }))
    refuse(`Unable to allocate memory 0x${hex(to)} for loading OS\n`);
}
