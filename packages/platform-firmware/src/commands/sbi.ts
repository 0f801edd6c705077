import { hex } from "@dryboot/bytes";
import { type Command, FAILURE, SUCCESS } from "@dryboot/ucmd-core";
import { BASE_FUNCTIONS, SBI_EXTENSIONS, type Sbi } from "../model/sbi.ts";

/** By ID. The older U-Boot knows the first seven. */
const IMPLEMENTATIONS = [
  ...["Berkeley Boot Loader (BBL)", "OpenSBI", "Xvisor", "KVM", "RustSBI", "Diosix", "Coffer"],
  ...["Xen Project", "PolarFire Hart Software Services", "coreboot", "oreboot", "bhyve"],
];

/** In the order of `SBI_EXTENSIONS`. The older U-Boot knows the first 16. */
const EXTENSION_NAMES = `Set Timer
Console Putchar
Console Getchar
Clear IPI
Send IPI
Remote FENCE.I
Remote SFENCE.VMA
Remote SFENCE.VMA with ASID
System Shutdown
SBI Base Functionality
Timer Extension
IPI Extension
RFENCE Extension
Hart State Management Extension
System Reset Extension
Performance Monitoring Unit Extension
Debug Console Extension
System Suspend Extension
Collaborative Processor Performance Control Extension
Nested Acceleration Extension
Steal-time Accounting Extension
Supervisor Software Events
Firmware Features Extension
Debug Triggers Extension
Message Proxy Extension`.split("\n");

/** Each implementation has its own way of packing its version. */
function versionText(id: number, version: number): string {
  if (id === 1 || id === 8) return `${version >> 16}.${version & 0xffff}`;
  return id === 3 || id === 4 ? `${version >> 16}.${(version >> 8) & 0xff}.${version & 0xff}` : `0x${hex(version)}`;
}

export const sbiCommand = (sbi: Sbi): Command => ({
  name: "sbi",
  maxArgs: 1,
  usage: "show the SBI firmware and its extensions",
  help: "",
  run(shell) {
    const call = (name: keyof typeof BASE_FUNCTIONS, argument?: number) =>
      sbi.call(SBI_EXTENSIONS.base[0], BASE_FUNCTIONS[name], argument);
    const [newer, spec, id] = [shell.has("newer-firmware-listings"), call("specVersion"), call("implementation").value];
    if (spec.error) return shell.say("No SBI 0.2+\n", FAILURE);
    const name = newer || id < 7 ? IMPLEMENTATIONS[id] : undefined;
    // The older U-Boot prints the specification's version here by mistake.
    const unknown = newer ? `\nUnknown implementation ID 0x${hex(id)}` : `Unknown implementation ID ${spec.value}`;
    const implementation = name ? `\n${name} ${versionText(id, call("implementationVersion").value)}` : unknown;
    const known = Object.values(SBI_EXTENSIONS)
      .flat()
      .slice(0, newer ? Infinity : 16);
    const lines = [
      `SBI ${spec.value >>> 24}.${spec.value & 0xffffff}${implementation}`,
      "Machine:",
      `  Vendor ID ${hex(call("vendor").value)}`,
      `  Architecture ID ${hex(call("architecture").value)}`,
      `  Implementation ID ${hex(call("machine").value)}`,
      "Extensions:",
      ...known.flatMap((extension, i) => (call("probe", extension).value ? [`  ${EXTENSION_NAMES[i]}`] : [])),
    ];
    return shell.say(`${lines.join("\n")}\n`, SUCCESS);
  },
});
