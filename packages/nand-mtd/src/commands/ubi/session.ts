import { hex } from "@dryboot/bytes";
import { type Shell, type Status, SUCCESS } from "@dryboot/ucmd-core";
import { Errno } from "../../driver/errno.ts";
import type { MtdTable } from "../../driver/mtd-table.ts";
import { failureOf } from "../../driver/ubi/log.ts";
import { Ubi } from "../../driver/ubi/ubi.ts";
import type { UbiVolume } from "../../driver/ubi/volume.ts";
import { ubiDamagedVolume, ubiInterruptedUpdate } from "../../findings.ts";
import { takeNumber } from "../../format/mtdparts.ts";
import { complain, refuse } from "../refuse.ts";

/** A number as C reads it, with an optional K, M or G. */
function parseOffset(text: string): number | undefined {
  const [value, rest] = takeNumber(text);
  const power = rest ? "KMG".indexOf(rest.charAt(0)) + 1 : 0;
  return rest === text || value >= 2 ** 31 - 1 || (rest && !power) ? undefined : value * 1024 ** power;
}

/** The one UBI device that U-Boot attaches at a time. Methods print what U-Boot prints, and return its status. */
export class UbiSession {
  device: Ubi | undefined;
  /** U-Boot keeps the last offset that was given, for attaches that give none. */
  #vidOffset = 0;
  readonly #table: MtdTable;
  readonly #quiet: boolean;
  readonly #probe: (shell: Shell) => Promise<void>;

  constructor(table: MtdTable, quiet: boolean, probe: (shell: Shell) => Promise<void>) {
    this.#table = table;
    this.#quiet = quiet;
    this.#probe = probe;
  }

  async attach(shell: Shell, name: string, offsetText?: string): Promise<Status> {
    if (this.device?.io.mtd.name === name) return refuse(shell, `UBI partition '${name}' already selected`, SUCCESS);
    this.detach();
    await this.#probe(shell);
    const log = (text: string) => shell.print(text);
    const mtd = this.#table.find(name, log);
    if (!mtd) return refuse(shell, `Partition ${name} not found!`);
    const fail = (reason: string, errno: number) => {
      const hint = "Please check, if the correct MTD partition is used (size big enough?)";
      return refuse(shell, `UBI error: ${reason}\nUBI init error ${errno}\n${hint}`, errno);
    };
    const vidOffset = offsetText === undefined ? this.#vidOffset : parseOffset(offsetText);
    if (vidOffset === undefined) return fail(`incorrect bytes count: "${offsetText}"`, Errno.EINVAL);
    this.#vidOffset = vidOffset;
    const number = this.#table.numberOf(mtd);
    shell.budget.moved(mtd.size / 16);
    const error = failureOf(() => {
      this.device = new Ubi(mtd, {
        vidOffset,
        number,
        log,
        quiet: this.#quiet,
        report: (finding) => shell.report(finding),
      });
    });
    if (error)
      return fail(`cannot attach mtd${number}\nUBI error: cannot initialize UBI, error ${-error.errno}`, error.errno);
    this.#table.inUse.add(mtd);
    for (const volume of this.device?.volumes ?? []) {
      if (volume.interrupted)
        shell.report(ubiInterruptedUpdate(`The update of volume ${volume.name} was never finished`));
    }
    return SUCCESS;
  }

  detach(): void {
    this.device?.detach();
    this.device = undefined;
    this.#table.inUse.clear();
  }

  find(shell: Shell, name = "<NULL>"): UbiVolume | undefined {
    return this.device?.volume(name) ?? complain(shell, `Volume ${name} not found!`);
  }

  /** Hands a volume's first `size` bytes to `take`; with 0, all of them. `address` is only printed. */
  read(shell: Shell, volume: UbiVolume, address: number, size: number, take: (bytes: Uint8Array) => void): Status {
    const { name, id } = volume;
    if (volume.updating || volume.interrupted) {
      // U-Boot ends neither line.
      shell.print(volume.updating ? "updating" : "damaged volume, update marker is set");
      return volume.updating ? Errno.EBUSY : Errno.EBADF;
    }
    if (volume.corrupted) shell.report(ubiDamagedVolume(`Volume ${name} lacks some of its data`));
    if (volume.size === 0) return SUCCESS;
    if (size === 0) shell.print(`No size specified -> Using max size (${volume.size})\n`);
    shell.print(`Read ${size || volume.size} bytes from volume ${name} to ${hex(address, shell.board.wordBits / 4)}\n`);
    if (volume.corrupted) shell.print(`read from corrupted volume ${id}`);
    const length = Math.min(size || volume.size, volume.size);
    const damaged: number[] = [];
    const error = failureOf(() => {
      let leb = 0;
      for (const bytes of volume.read(length)) {
        if (volume.failsCrc(leb++, bytes)) damaged.push(leb - 1);
        take(bytes);
      }
    });
    if (damaged.length > 0) shell.report(ubiDamagedVolume(`Block ${damaged[0]} of volume ${name} fails its CRC`));
    if (error) return refuse(shell, `read err ${hex(-error.errno >>> 0)}`, error.errno);
    shell.env.setHex("filesize", length);
    return SUCCESS;
  }

  /** Begins an update of `total` bytes with some data. With no total, goes on with the update that was begun. */
  write(shell: Shell, volume: UbiVolume, data: () => Uint8Array, size: number, total: number | undefined): Status {
    if (total !== undefined) {
      if (size > volume.capacity) return refuse(shell, "size > volume size! Aborting!", Errno.EINVAL);
      const error = failureOf(() => volume.beginUpdate(total));
      if (error) return refuse(shell, "Cannot start volume update", error.errno);
      if (total === 0) return SUCCESS;
    }
    if (!volume.updating) return refuse(shell, "UBI volume update was not initiated", Errno.EINVAL);
    const error = failureOf(() => volume.continueUpdate(data()));
    return error ? refuse(shell, "Couldnt or partially wrote data", error.errno) : SUCCESS;
  }
}
