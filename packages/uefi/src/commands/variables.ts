import { equalBytes, getLe, hex, InputError, leBytes, readAt } from "@dryboot/bytes";
import type { Shell } from "@dryboot/ucmd-core";
import { efiVariablesLost } from "../findings.ts";
import { GUIDS } from "../format/guids.ts";
import { encodeVariableFile, readVariableFile, type Variable } from "../format/variable-file.ts";
import { type EfiPartition, worded } from "./machine.ts";

const FILE = "ubootefi.var";
const NON_VOLATILE = 1;
/** Boot services and runtime services. */
const VISIBLE = 6;

export const optionName = (number: number): string => `Boot${hex(number, 4).toUpperCase()}`;

/** The UEFI variables, in the order of their last change. Names are those of the global variables. */
export class Variables {
  /** Where they are stored. A disk that turns up later can supply it. */
  system: EfiPartition | undefined;
  readonly #shell: Shell;
  #all: Variable[] = [];
  #warned = false;

  constructor(shell: Shell) {
    this.#shell = shell;
  }

  get #capacity(): number {
    return this.#shell.has("newer-efi-messages") ? 128 << 10 : 16 << 10;
  }

  load(): void {
    this.#shell.print(this.#restore());
  }

  /** Returns what U-Boot has to say of it. */
  #restore(): string {
    const shell = this.#shell;
    if (!this.system) return worded(shell, "", "No EFI system partition\n");
    const volume = this.system.volume();
    if (!volume) return worded(shell, "", "Cannot read EFI system partition\n");
    const file = volume.exists(FILE) ? volume.open(FILE) : undefined;
    if (!file || file.size < 24) {
      const missing = file ? "" : `** Unable to read file ${FILE} **\n`;
      return worded(shell, "No EFI variables loaded\n", `${missing}Failed to load EFI variables\n`);
    }
    try {
      const stored = readVariableFile(readAt(file, 0, Math.min(file.size, this.#capacity)));
      this.#all = stored.filter(({ attributes, data }) => attributes & NON_VOLATILE && data.length > 0);
      return "";
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      shell.report(efiVariablesLost(`${file.name} is ignored: ${error.reason}`, "Set the boot options again."));
      // A wrong length is noticed before the check that also prints this.
      return "Invalid EFI variables file\n".repeat(error.reason.includes("its header says") ? 1 : 2);
    }
  }

  get(name: string): Uint8Array | undefined {
    return this.#find(name)?.data;
  }

  /** A list of 16-bit numbers, such as BootOrder. */
  numbers(name: string): number[] | undefined {
    const data = this.get(name);
    return data && Array.from({ length: data.length >> 1 }, (_, i) => getLe(data, 2 * i, 2));
  }

  /** The numbers of the boot options. */
  options(): number[] {
    return this.#all
      .filter(({ name, guid }) => guid === GUIDS.globalVariable && /^Boot[\dA-F]{4}$/.test(name))
      .map(({ name }) => Number.parseInt(name.slice(4), 16));
  }

  /** No data deletes. Returns false if there is nothing to delete, or no room. `quietly` is for U-Boot's own changes. */
  set(name: string, data: Uint8Array, { lasting = true, store = true, quietly = false } = {}): boolean {
    const old = this.#find(name);
    if (old ? equalBytes(old.data, data) : data.length === 0) return old !== undefined;
    const attributes = old?.attributes ?? VISIBLE | Number(lasting);
    const others = this.#all.filter((variable) => variable !== old);
    const all = data.length > 0 ? [...others, { name, guid: GUIDS.globalVariable, attributes, data }] : others;
    if (encodeVariableFile(all).length > this.#capacity) return false;
    this.#all = all;
    if (attributes & NON_VOLATILE && store && !this.#store() && !quietly)
      this.#shell.report(efiVariablesLost(`${name} is set only until the next reset`));
    return true;
  }

  setNumbers(name: string, numbers: readonly number[], options?: Parameters<Variables["set"]>[2]): boolean {
    return this.set(name, leBytes(2, ...numbers), options);
  }

  #find(name: string): Variable | undefined {
    return this.#all.find((variable) => variable.name === name && variable.guid === GUIDS.globalVariable);
  }

  #store(): boolean {
    const [shell, volume] = [this.#shell, this.system?.volume()];
    const failed = "Failed to persist EFI variables\n";
    if (!volume) {
      const warning = this.#warned ? "" : "Cannot persist EFI variables without system partition\n";
      shell.print(worded(shell, warning, `${this.system ? "Cannot read" : "No"} EFI system partition\n${failed}`));
      this.#warned = true;
      return false;
    }
    const stored = volume.write(
      FILE,
      encodeVariableFile(this.#all.filter(({ attributes }) => attributes & NON_VOLATILE)),
    );
    if (!stored) shell.print(failed);
    return stored;
  }
}
