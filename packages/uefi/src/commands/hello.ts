import { heapAddress } from "@dryboot/boot-image/start-up";
import { encodeUtf8, fromByteString } from "@dryboot/bytes";
import { type Shell, type Status, SUCCESS } from "@dryboot/ucmd-core";
import { type DevicePath, formatPath } from "../format/device-path.ts";
import { GUIDS } from "../format/guids.ts";
import { encodePe } from "../format/pe.ts";
import type { Firmware } from "./firmware.ts";
import type { Range } from "./launch.ts";
import { targetOf } from "./machine.ts";

/** It does not know SMBIOS 3. */
const TABLE_NAMES: Readonly<Record<string, string>> = {
  [GUIDS.deviceTree]: "device tree",
  [GUIDS.acpi]: "ACPI 2.0 table",
  [GUIDS.smbios]: "SMBIOS table",
};

/** Puts a small program in U-Boot's own RAM. Its first word points to itself, and so needs relocating. */
export function placeSampleProgram(shell: Shell): Range {
  const body = fromByteString("\0\x10\0\0\0\0\0\0Hello, world!");
  const file = encodePe(body, { machine: targetOf(shell).machines[0], pointers: [0] });
  const address = heapAddress(shell, "firmware") + 0x1000;
  shell.memory.load(address, file, "U-Boot's sample EFI program");
  return { address, size: file.length };
}

/** Prints what U-Boot's sample program finds. */
export function sayHello({ shell, tables }: Firmware, device: DevicePath, options: string | undefined): Status {
  const newer = shell.has("newer-efi-messages");
  const paths = ["File path: <none>", `Boot device: ${formatPath(device)}`];
  const lines = [
    "Hello, world!",
    `Running on UEFI ${newer ? "2.11" : "2.10"}`,
    ...(newer ? ["Firmware vendor: Das U-Boot", `Firmware revision: ${shell.board.version.replace(".", "")}00`] : []),
    ...[...tables.keys()].flatMap((guid) => (TABLE_NAMES[guid] ? [`Have ${TABLE_NAMES[guid]}`] : [])),
    `Load options: ${options ?? "<none>"}`,
    ...(newer ? paths : paths.toReversed()),
  ];
  return shell.say(encodeUtf8(`${lines.join("\n")}\n`), SUCCESS);
}
