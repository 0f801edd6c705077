import { decodeFields, hex } from "@dryboot/bytes";
import type { Shell } from "@dryboot/ucmd-core";
import { BOOT_PARAMS, BOOT_PARAMS_SIZE, type BootParams, protocolOf } from "../../format/boot-params.ts";
import { worded } from "../context.ts";
import { refuse } from "../refusal.ts";

export const SETUP_BASE = 0x90000;

const LOADED_HIGH = 1;
const KINDS = {
  high: { name: "bzImage", target: 0x100000, limit: 15 << 20 },
  low: { name: "zImage", target: 0x10000, limit: 512 << 10 },
};

export const paramsAt = ({ memory }: Shell, address: number): BootParams =>
  decodeFields(BOOT_PARAMS, memory.read(address, BOOT_PARAMS_SIZE));

/** The version text of the kernel at `image`, where U-Boot trusts it. */
export function kernelVersion(shell: Shell, params: BootParams, image: number): string | undefined {
  if (protocolOf(params) < 0x200 || params.setupSectors < 15) return undefined;
  const text = shell.memory.readString(image + 0x200 + params.kernelVersion, 0x1000);
  return /^[ -~]*$/.test(text) ? text : undefined;
}

/** Checks an x86 kernel as U-Boot does, aloud, and says which part of it goes where. Only old kernels need `fileSize`. */
export function checkX86Kernel(shell: Shell, address: number, fileSize: number) {
  const params = paramsAt(shell, address);
  const failed = "## Kernel loading failed ...\n";
  if (params.bootFlag !== 0xaa55) {
    const line = `Error: Invalid Boot Flag (found 0x${hex(params.bootFlag, 4)}, expected 0xaa55)\n`;
    refuse(line + failed, { why: "its kernel is not a bzImage" });
  }
  const [protocol, offset] = [protocolOf(params), 512 * ((params.setupSectors || 4) + 1)];
  const version = kernelVersion(shell, params, address);
  const lines = [
    "Valid Boot Flag",
    params.setupSectors === 0 && "Setup Sectors = 0 (defaulting to 4)",
    offset > 0x8000 && `Error: Setup is too large (${offset} bytes)`,
    `Magic signature ${protocol === 0x100 ? "not " : ""}found`,
    version === undefined ? "Setup Sectors < 15 - Cannot print kernel version" : `Linux kernel version ${version}`,
    `Building boot_params at ${worded(shell, hex(SETUP_BASE), `0x${hex(SETUP_BASE, 8)}`)}`,
  ];
  shell.print(`${lines.filter(Boolean).join("\n")}\n`);
  const { name, target, limit } = KINDS[protocol >= 0x200 && params.loadFlags & LOADED_HIGH ? "high" : "low"];
  const size = (protocol >= 0x204 ? 16 * params.sysSize : fileSize - offset) >>> 0;
  if (size > limit) {
    const fix = "U-Boot's limit is fixed. Build more of the kernel as modules, or start it with `bootefi`.";
    refuse(`Error: ${name} kernel too big! (size: ${size | 0}, max: ${limit})\n${failed}`, { fix });
  }
  shell.print(`Loading ${name} at address ${hex(target)} (${size} bytes)\n`);
  return { offset, size, target };
}

export const initrdLine = (shell: Shell, address: number, size: number): string =>
  `Initial RAM disk at linear address ${worded(shell, `${hex(address)}, size ${hex(size)} (${size} bytes)`, `0x${hex(address, 8)}, size ${size} bytes`)}\n`;

/** `$bootargs`. If that names no console and U-Boot's own is the serial port alone, the kernel gets that too. */
export function x86CommandLine({ env }: Shell): string {
  const bootargs = env.get("bootargs") ?? "";
  const adds = !bootargs.includes("console=") && env.get("stdout") === "serial";
  return adds ? `console=ttyS0,${env.get("baudrate")} ${bootargs}` : bootargs;
}
