import { hex } from "@dryboot/bytes";
import { distroEnvironment } from "../../families/images/distro-environment.ts";
import type { Facts, Guesser, Variables } from "../facts.ts";
import { configuredVariables } from "../read/config.ts";

/** What U-Boot or the last command set, and dryboot sets for itself. */
const TRANSIENT = new Set(["fdtcontroladdr", "fileaddr", "filesize"]);

const without = (variables: Variables, drop: (name: string) => boolean) =>
  new Map([...variables].filter(([name]) => !drop(name)));

export const listed = (names: readonly string[], most = 8): string =>
  names.slice(0, most).join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");

/** The default environment, and the variables that the board's code sets at each start. */
export function describeVariables(facts: Facts, guess: Guesser): { defaults: Variables; setAtStart: Variables } {
  const { defaults: builtIn, config } = facts;
  const printed = facts.printed && without(facts.printed, (name) => TRANSIENT.has(name));
  const key = "environment.defaults";
  if (printed && builtIn && facts.unsaved) {
    return { defaults: builtIn, setAtStart: without(printed, (name) => printed.get(name) === builtIn.get(name)) };
  }
  if (printed) {
    const names = new Set([...printed.keys(), ...(builtIn?.keys() ?? [])]);
    const changed = builtIn ? [...names].filter((name) => printed.get(name) !== builtIn.get(name)) : [];
    const whose = "The log's variables stand for the defaults";
    if (changed.length > 0) guess(key, `${whose}, though the build's differ in ${listed(changed)}.`);
    else if (!builtIn && !facts.unsaved) guess(key, `${whose}, though some may have been saved on that board.`);
    return { defaults: printed, setAtStart: new Map() };
  }

  const defaults = builtIn ?? (config ? configuredVariables(config) : new Map<string, string>());
  if (!builtIn) {
    const found = config ? "Only the variables that options make are known" : "No variables were found";
    guess(key, `${found}. Add the binary, or a log of \`printenv\`.`);
  }
  const sunxi = defaults.get("soc") === "sunxi";
  const example = sunxi ? "`mmc_bootdev` is set as for the SD card. Other variables" : "Variables, such as `fdtfile`,";
  guess("environment.setAtStart", `${example} that the board's code sets are missing. A log of \`printenv\` has them.`);
  return { defaults, setAtStart: new Map(sunxi ? [["mmc_bootdev", "0"]] : []) };
}

/** Offsets in RAM that leave a kernel 124 MiB. */
const ADDRESSES = {
  scriptaddr: 0x20_0000,
  pxefile_addr_r: 0x30_0000,
  kernel_addr_r: 0x40_0000,
  fdt_addr_r: 0x800_0000,
  fdtoverlay_addr_r: 0x840_0000,
  ramdisk_addr_r: 0x880_0000,
};

/** Fills in what the board's header would, for a board that is known only by its options and boots distributions. */
export function withStandIns(facts: Facts, variables: Variables, ramBase: number, guess: Guesser): Variables {
  const { config, architecture } = facts;
  const bootcmd = variables.get("bootcmd") ?? (config?.isComplete ? "" : "run distro_bootcmd");
  if (!config || facts.defaults || facts.printed || !/distro_bootcmd|bootflow/.test(bootcmd)) return variables;
  const efi = { arm: "arm", riscv64: "riscv64", x86: "ia32" }[String(architecture)] ?? "aa64";
  const fdtfile = config.text("DEFAULT_FDT_FILE");
  guess("environment.defaults", "The addresses and the scan of the disks are dryboot's own, not the board's.");
  const scan = new Map(
    bootcmd.includes("distro_bootcmd") ? Object.entries(distroEnvironment(`efi/boot/boot${efi}.efi`)) : [],
  );
  const targets = scan.get("boot_targets")?.split(" ");
  const reachable = targets?.filter((target) => facts.commands?.includes(target.slice(0, -1)) ?? true);
  if (reachable) scan.set("boot_targets", reachable.join(" "));
  return new Map([
    ...Object.entries(ADDRESSES).map(([name, offset]) => [name, `0x${hex(ramBase + offset)}`] as const),
    ...scan,
    ...(fdtfile ? [["fdtfile", fdtfile] as const] : []),
    ...variables,
  ]);
}
