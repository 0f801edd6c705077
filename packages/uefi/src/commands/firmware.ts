import { heapAddress } from "@dryboot/boot-image/start-up";
import { fromByteString } from "@dryboot/bytes";
import type { Shell } from "@dryboot/ucmd-core";
import { GUIDS } from "../format/guids.ts";
import { encodeSmbios } from "../format/smbios.ts";
import type { EfiDisk, EfiMachine } from "./machine.ts";
import { updateMediaOptions } from "./media-options.ts";
import { Variables } from "./variables.ts";

/** The UEFI firmware of one running U-Boot. The first command that needs it starts it. */
export class Firmware {
  readonly shell: Shell;
  readonly machine: EfiMachine;
  readonly variables: Variables;
  /** The configuration tables' addresses, by GUID. */
  readonly tables = new Map<string, number>();
  disks: readonly EfiDisk[] = [];
  #started = false;

  constructor(shell: Shell, machine: EfiMachine) {
    this.shell = shell;
    this.machine = machine;
    this.variables = new Variables(shell);
  }

  /** Takes in the disks that have been found since the last command. */
  async refresh(): Promise<this> {
    const { shell, variables } = this;
    const known = this.disks.length;
    this.disks = await this.machine.disks(shell);
    variables.system ??= this.disks.flatMap(({ partitions }) => partitions).find(({ isSystem }) => isSystem);
    if (!this.#started) variables.load();
    if (shell.has("efi-media-options") && (!this.#started || this.disks.length !== known))
      updateMediaOptions(shell, variables, this.disks);
    if (this.#started) return this;
    this.#started = true;
    if (!variables.get("PlatformLang"))
      variables.set("PlatformLang", fromByteString("en-US\0"), {
        store: shell.has("efi-saves-at-start"),
        quietly: true,
      });
    this.#installTables();
    return this;
  }

  #installTables(): void {
    const { shell, tables } = this;
    const rsdp = this.machine.images.acpiRoot;
    if (rsdp !== undefined) tables.set(GUIDS.acpi, rsdp);
    const [address, major] = [heapAddress(shell, "firmware"), shell.has("newer-efi-messages") ? 3 : 2] as const;
    const about = { version: shell.board.version, product: shell.board.name };
    shell.memory.load(address, encodeSmbios(address, major, about), "the SMBIOS tables");
    tables.set(major === 3 ? GUIDS.smbios3 : GUIDS.smbios, address);
  }
}

/** Gives each command the firmware of its shell, started and up to date. */
export type FirmwareOf = (shell: Shell) => Promise<Firmware>;
