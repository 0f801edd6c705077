import type { Shell } from "@dryboot/ucmd-core";
import type { Log } from "../driver/errno.ts";
import type { MtdDevice, Partition } from "../driver/mtd-device.ts";
import { MtdTable } from "../driver/mtd-table.ts";
import type { NandDevice } from "../driver/nand/device.ts";
import { PartitionList } from "./partition-list.ts";
import { UbiSession } from "./ubi/session.ts";

/** Finds a device that is not NAND. Without `probe`, only if something has probed it already. */
export type MtdFinder = (probe: boolean, shell: Shell) => Promise<MtdDevice | undefined>;

export interface FlashOptions {
  /** `nand0` and up. `partitions` are those of the device tree. */
  readonly nands?: readonly { readonly device: NandDevice; readonly partitions?: readonly Partition[] }[];
  readonly others?: readonly { readonly find: MtdFinder; readonly partitions?: readonly Partition[] }[];
  /** For a U-Boot built with CONFIG_UBI_SILENCE_MSG. */
  readonly quietUbi?: boolean;
}

export interface FoundPartition extends Partition {
  /** The N of `nandN` or `norN`. */
  readonly index: number;
}

const TYPE_CODES = { nor: 1, nand: 2 };

export const logOf =
  (shell: Shell): Log =>
  (text) =>
    shell.print(text);

/** What one running U-Boot knows of its flash: the state that the commands share. */
export class Flash {
  readonly nands: readonly NandDevice[];
  /** The partitions that `mtd` and `ubi` see. */
  readonly table = new MtdTable();
  /** The partitions that `mtdparts`, `nand` and `sf` see. U-Boot keeps the two apart. */
  readonly list = new PartitionList(this.table);
  readonly ubi: UbiSession;
  #unfound: NonNullable<FlashOptions["others"]>;

  constructor({ nands = [], others = [], quietUbi = false }: FlashOptions) {
    this.nands = nands.map(({ device }) => device);
    this.ubi = new UbiSession(this.table, quietUbi, (shell) => this.probe(shell));
    this.#unfound = others;
    for (const { device, partitions } of nands) this.table.add(device, partitions);
  }

  /** Probes every device, and brings `table` up to date with the environment. */
  async probe(shell: Shell): Promise<void> {
    const variable = (name: string) => {
      if (shell.env.get(name) === undefined) shell.env.set(name, shell.board.environment.defaults[name]);
      return shell.env.get(name) ?? "";
    };
    const variables = { mtdparts: variable("mtdparts"), mtdids: variable("mtdids") };
    await this.notice(shell, true);
    this.table.update({ ...variables, restFromOffset: shell.has("mtd-rest-from-offset") }, logOf(shell));
  }

  /** Takes in the devices that have been probed since the last look. */
  async notice(shell: Shell, probe = false): Promise<void> {
    for (const other of this.#unfound) {
      const device = await other.find(probe, shell);
      if (!device) continue;
      this.table.add(device, other.partitions);
      this.#unfound = this.#unfound.filter((candidate) => candidate !== other);
    }
  }

  async findPartition(shell: Shell, name: string, type: MtdDevice["type"]): Promise<FoundPartition | undefined> {
    await this.notice(shell);
    const found = this.list.refresh(shell) ? this.list.find(shell, name) : undefined;
    if (!found) return undefined;
    const { whole, index } = found.device.id;
    if (whole.device.type === type) return { ...found.partition, index };
    shell.print(`not same typ ${TYPE_CODES[whole.device.type]} != ${TYPE_CODES[type]}\n`);
    return undefined;
  }
}
