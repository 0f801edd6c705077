import { type Board, type Machine, type Parts, startPowerCycle } from "@dryboot/boards";
import { type ByteSource, decodeUtf8, encodeUtf8, formatSize, InputError, readAt } from "@dryboot/bytes";
import type { Storage } from "@dryboot/register-bus";
import type { Shell, Volume } from "@dryboot/ucmd-core";

/** `disk` is as for `load`, such as `mmc 0:1`. */
export interface FileOnDisk {
  readonly disk: string;
  readonly path: string;
}

/** What makes an interface find its disks. */
const STARTERS: Readonly<Record<string, string>> = { usb: "start", virtio: "scan", scsi: "scan", nvme: "scan" };

/** The drivers of a second machine on a board's media, for changing them from outside U-Boot. */
export class Toolbox {
  readonly shell: Shell;
  readonly parts: Parts;
  readonly #board: Board;
  readonly #printed: string[];

  private constructor(board: Board, machine: Machine, printed: string[]) {
    this.shell = machine.shell;
    this.#board = board;
    this.parts = machine.parts;
    this.#printed = printed;
  }

  static async use(
    board: Board,
    started: (machine: Machine) => void,
    work: (tools: Toolbox) => Promise<void>,
  ): Promise<void> {
    const printed: string[] = [];
    const { machine, observe } = await startPowerCycle(board, { aside: true, onOutput: (text) => printed.push(text) });
    started(machine);
    const tools = new Toolbox(board, machine, printed);
    let finished = false;
    await observe(async () => {
      await machine.start({ quiet: true });
      await work(tools);
      finished = true;
      return 0;
    });
    if (!finished) throw tools.failure("the board does not start");
  }

  /** Where images are staged in RAM. */
  get buffer(): number {
    return (this.shell.board.banks[0]?.base ?? 0) + 0x10000;
  }

  /** Puts an image in the buffer, followed by `padding` erased bytes. */
  stage(image: ByteSource, padding = 0): void {
    const { memory } = this.shell;
    if (memory.bus.reach(this.buffer, image.size + padding) < image.size + padding) {
      throw new InputError(`${formatSize(image.size)} do not fit the board's RAM`);
    }
    memory.load(this.buffer, image, encodeUtf8(image.name ?? "an image"));
    memory.write(this.buffer + image.size, new Uint8Array(padding).fill(0xff));
  }

  /** An error that quotes the last thing that a driver said. */
  failure(reason: string): InputError {
    const said = decodeUtf8(this.#printed.join("")).trim().split("\n").slice(-2).join("; ");
    return new InputError(said ? `${reason}: ${said}` : reason);
  }

  readonly call = async (...argv: string[]): Promise<void> => {
    const [name = ""] = argv;
    this.#printed.length = 0;
    if ((await this.shell.commands.find(name))?.name !== name)
      throw new InputError(`${this.#board.description.name} has no ${name} device`);
    if ((await this.shell.call(argv.map(encodeUtf8))) !== 0)
      throw this.failure(`\`${argv.slice(0, 3).join(" ")}\` failed`);
  };

  parseDisk(disk: string): { kind: string; device: string; partition?: string } {
    const [, kind, device, partition] = /^\s*([a-z]+)\s*(\d+)(?:[:#](\S+))?\s*$/.exec(disk) ?? [];
    if (!kind || !device) throw new InputError(`expected a disk such as "mmc 0" or "mmc 0:2", not "${disk}"`);
    return { kind, device, partition };
  }

  async selectDisk(kind: string, device: string): Promise<void> {
    const starter = STARTERS[kind];
    if (starter) await this.call(kind, starter);
    await this.call(kind, "dev", device);
  }

  async volume(disk: string): Promise<Volume> {
    const { kind, device, partition } = this.parseDisk(disk);
    await this.selectDisk(kind, device);
    this.#printed.length = 0;
    const place = partition === undefined ? device : `${device}${/^[\da-f]+$/.test(partition) ? ":" : "#"}${partition}`;
    const volume = await this.parts.volumes?.open(this.shell, kind, encodeUtf8(place), { asLinux: true });
    if (!volume) throw this.failure(`${disk} has no file system`);
    return volume;
  }

  async open({ disk, path }: FileOnDisk): Promise<ByteSource> {
    const file = (await this.volume(disk)).open(encodeUtf8(path));
    if (!file) throw new InputError(`${disk} has no file ${path}`);
    return file;
  }

  async storage(medium: string): Promise<Storage> {
    const [, kind = "", device = ""] = /^(\D+)(\d+)$/.exec(medium) ?? [];
    // A medium is opened when it is first used.
    const use =
      { spi: "sf probe", nand: "nand info", flash: "flinfo" }[kind] ??
      `${kind} ${STARTERS[kind] ?? "list"}; ${kind} dev ${device}`;
    if (!this.#board.state.find(medium)) await this.shell.runScript(use);
    const storage = this.#board.state.find(medium);
    if (!storage) throw new InputError(`${this.#board.description.name} has no medium ${medium}`);
    return storage;
  }

  /** Where a byte of a file lies on its medium: in the sector that is read last to get it. */
  async locate(place: FileOnDisk, offset?: number): Promise<{ medium: string; at: number }> {
    const file = await this.open(place);
    const at = offset ?? file.size >>> 1;
    if (at >= file.size) throw new InputError(`${place.path} has only ${file.size} bytes`);
    const { kind, device } = this.parseDisk(place.disk);
    const storage = await this.storage(`${kind}${device}`);
    const { watcher } = storage;
    let found: number | undefined;
    storage.watcher = {
      read: (start, length) => {
        found = start + (at % length);
      },
    };
    const [byte] = readAt(file, at, 1);
    storage.watcher = undefined;
    const holds = found !== undefined && readAt(storage, found, 1)[0] === byte;
    storage.watcher = watcher;
    if (found === undefined || !holds)
      throw new InputError(`byte ${at} of ${place.path} is in a hole, or not stored by itself`);
    return { medium: storage.name, at: found };
  }
}
