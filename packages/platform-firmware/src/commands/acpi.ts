import { checksum8, chunksOf, decodeFields, hex, hexDump, readCString } from "@dryboot/bytes";
import { type Command, FAILURE, type Shell, type Status, SUCCESS, subcommands, USAGE } from "@dryboot/ucmd-core";
import type { AcpiItem } from "../format/acpi/build.ts";
import { OLD_RSDP_SIZE, RSDP, RSDP_SIZE } from "../format/acpi/header.ts";
import { type AcpiTable, acpiTables } from "../format/acpi/walk.ts";

export interface AcpiState {
  /** The address of the RSDP, or 0. `acpi set` changes it. */
  root: number;
  readonly items: readonly AcpiItem[];
}

const HELP = `list [-c]       show the tables; -c checks their sums
acpi items [-d]      show each piece and who wrote it; -d adds its bytes
acpi set [address]   show or set where the RSDP is
acpi dump name       show the bytes of a table`;

const isNewer = (shell: Shell) => shell.has("newer-firmware-listings");
const addressText = (shell: Shell, address: number) => (isNewer(shell) ? hex(address).padStart(16) : hex(address, 8));
const tablesOf = ({ memory }: Shell, root: number) =>
  acpiTables((address, length) => memory.read(address, length), root);

/** In pieces, as a damaged table can claim any length. */
function dumpBytes(shell: Shell, address: number, length: number): void {
  for (let at = 0; at < length; at += 4096)
    shell.print(hexDump(shell.memory.read(address + at, Math.min(4096, length - at)), { address: at }));
}

function verdict(shell: Shell, address: number, length: number): string {
  let sum = 0;
  shell.budget.spend(length / 64);
  for (const chunk of chunksOf(shell.memory.source(address, length))) sum += checksum8(chunk);
  return sum % 256 === 0 ? "  OK" : "  bad";
}

function list(shell: Shell, { root }: AcpiState, checks: boolean): Status {
  if (!root) return shell.say("No ACPI tables present\n", SUCCESS);
  const check = (address: number, length: number) => (checks ? verdict(shell, address, length) : "");
  const start = (name: string, address: number, length: number) =>
    `${name}  ${addressText(shell, address)}  ${hex(length).padStart(5)}`;
  const version = (revision: number) => `  v${String(revision).padStart(2, "0")}`;
  const details = (table: AcpiTable) =>
    [
      version(table.revision),
      table.oem,
      table.oemTable,
      hex(table.oemRevision),
      table.creator,
      hex(table.creatorRevision),
    ].join(" ");

  const [width, rule] = isNewer(shell) ? [16, 28] : [8, 6];
  shell.print(
    `Name  ${"Base".padStart(width)}   Size  Detail\n----  ${"-".repeat(width)}  -----  ${"-".repeat(rule)}\n`,
  );
  const bytes = shell.memory.read(root, RSDP_SIZE);
  const { length, revision } = decodeFields(RSDP, bytes);
  const sums = check(root, OLD_RSDP_SIZE) + check(root, length);
  shell.print(`${start("RSDP", root, length)}${version(revision)} ${readCString(bytes, 9, 6)}${sums}\n`);
  for (const table of tablesOf(shell, root)) {
    const more = table.signature === "FACS" ? "" : details(table) + check(table.address, table.length);
    shell.print(`${start(table.signature, table.address, table.length)}${more}\n`);
  }
  return SUCCESS;
}

function items(shell: Shell, state: AcpiState, withBytes: boolean): Status {
  shell.print("Seq  Type       Base   Size  Device/Writer\n---  -----  --------   ----  -------------\n");
  for (const [i, { type, address, size, writer }] of state.items.entries()) {
    shell.print(
      `${hex(i).padStart(3)}  ${type.padEnd(5)}  ${hex(address).padStart(8)}  ${hex(size).padStart(5)}  ${writer}\n`,
    );
    if (!withBytes) continue;
    dumpBytes(shell, address, size);
    shell.print("\n");
  }
  return SUCCESS;
}

function dump(shell: Shell, { root }: AcpiState, name: string | undefined): Status {
  if (name === undefined) return USAGE;
  if (name.length !== 4) return shell.say(`Table name '${name}' must be four characters\n`, FAILURE);
  const wanted = name.toUpperCase();
  // U-Boot looks only at what the root tables list, and so never finds those two.
  for (const { signature, address, length } of root && !/^[RX]SDT$/.test(wanted) ? tablesOf(shell, root) : []) {
    shell.budget.spend(1);
    if (signature !== wanted) continue;
    shell.print(`${signature} @ ${addressText(shell, address)}\n`);
    dumpBytes(shell, address, length);
    return SUCCESS;
  }
  return shell.say(`Table '${wanted}' not found\n`, FAILURE);
}

function set(shell: Shell, state: AcpiState, word: string | undefined): Status {
  if (!isNewer(shell)) return USAGE;
  if (word === undefined) return shell.say(`ACPI pointer: ${hex(state.root)}\n`, SUCCESS);
  state.root = shell.parseAddress(word);
  return shell.say(`Setting ACPI pointer to ${hex(state.root)}\n`, SUCCESS);
}

export const acpiCommand = (state: AcpiState): Command => ({
  name: "acpi",
  repeatable: true,
  usage: "show the ACPI tables",
  help: HELP,
  ...subcommands([
    {
      name: "list",
      maxArgs: 2,
      run: (shell, [, flag]) => (flag && !isNewer(shell) ? USAGE : list(shell, state, flag === "-c")),
    },
    { name: "items", maxArgs: 2, run: (shell, [, flag]) => items(shell, state, flag === "-d") },
    { name: "set", maxArgs: 2, run: (shell, [, word]) => set(shell, state, word) },
    { name: "dump", maxArgs: 2, run: (shell, [, name]) => dump(shell, state, name) },
  ]),
});
