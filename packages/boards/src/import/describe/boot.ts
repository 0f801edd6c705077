import type { BoardDescription } from "../../description.ts";
import type { Facts, Guesser, Variables } from "../facts.ts";
import { addressIn } from "./memory.ts";

type Boot = NonNullable<BoardDescription["boot"]>;

const COMPRESSIONS = ["gzip", "bzip2", "lzma", "lzo", "lz4", "zstd"] as const;
/** QEMU makes these boards' trees as it starts, so no build has them. */
const QEMU_MACHINES = new Map([
  ["qemu-arm", ["linux,dummy-virt"]],
  ["qemu-riscv", ["riscv-virtio"]],
]);

function controlTree(facts: Facts, variables: Variables, name: string, guess: Guesser): Boot["controlTree"] {
  const { tree, config } = facts;
  const board = variables.get("board") ?? "";
  const supplied = facts.treeFromFirmware ?? /^(qemu-|rpi$)/.test(board);
  if (!tree && !supplied && !config?.has("OF_CONTROL") && !facts.printed?.has("fdtcontroladdr")) return undefined;
  const known = tree?.compatible ?? QEMU_MACHINES.get(board);
  const own = { model: tree?.model ?? facts.model ?? name, compatible: [...(known ?? [`dryboot,${name}`])] };
  const key = "boot.controlTree";
  if (!known) guess(key, "U-Boot's own device tree was not found, so its `compatible` is made up.");
  if (!supplied) return own;
  guess(key, "The firmware before U-Boot is taken to leave a device tree at `$fdt_addr`. A small one stands in.");
  const copyAt = addressIn(variables, "fdt_addr");
  return copyAt === undefined ? { ...own, forKernel: true } : { ...own, copyAt };
}

/** How the build boots a kernel. */
export function describeBoot(facts: Facts, variables: Variables, name: string, guess: Guesser): Boot {
  const { config } = facts;
  const maxKernelSize = config?.number("SYS_BOOTM_LEN");
  if (!config?.isComplete) {
    guess(
      "boot",
      "Every decompressor, overlays and the usual limit on a kernel's size are assumed. The .config would tell.",
    );
  }
  if (variables.has("distro_bootcmd") && !variables.has("fdt_addr_r")) {
    const effect = "so a script that loads a device tree there fails, as Debian's does on the real board";
    guess("environment.defaults", `There is no \`fdt_addr_r\`, ${effect}. Add it if the board sets it as it starts.`);
  }
  return {
    maxKernelSize,
    compression: config?.isComplete ? COMPRESSIONS.filter((each) => config.has(each.toUpperCase())) : undefined,
    overlays: config?.flag("OF_LIBFDT_OVERLAY"),
    fitSignature: config?.flag("FIT_SIGNATURE"),
    fitBestMatch: config?.flag("FIT_BEST_MATCH"),
    bootflowFull: config?.flag("BOOTSTD_FULL"),
    atags: config?.has("SUPPORT_PASSING_ATAGS") || undefined,
    controlTree: controlTree(facts, variables, name, guess),
  };
}

export function describeBootCount(
  { config }: Facts,
  variables: Variables,
  guess: Guesser,
): BoardDescription["bootCount"] {
  if (config?.has("BOOTCOUNT_ENV")) return "environment";
  if (config?.has("BOOTCOUNT_LIMIT")) {
    guess("bootCount", "The count is taken to be in a register, which a reset keeps and a power cut clears.");
    return "register";
  }
  if (config?.isComplete || !["bootlimit", "altbootcmd", "bootcount"].some((name) => variables.has(name)))
    return undefined;
  const stored = variables.has("upgrade_available");
  guess(
    "bootCount",
    `The variables suggest a boot count, taken to be in ${stored ? "the environment" : "a register"}.`,
  );
  return stored ? "environment" : "register";
}
