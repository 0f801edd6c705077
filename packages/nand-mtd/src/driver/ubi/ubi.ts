import type { Report } from "@dryboot/register-bus";
import { MAX_NAME_LENGTH, MAX_VOLUMES, VolumeFlag, type VolumeRecord, VolumeType } from "../../format/ubi.ts";
import { Errno, type Log } from "../errno.ts";
import type { Mtd } from "../mtd.ts";
import { UbiIo } from "./io.ts";
import { LebMap, WEAR_THRESHOLD } from "./leb-map.ts";
import { failureOf, UbiError, UbiLog } from "./log.ts";
import { Pool } from "./pool.ts";
import { Scan } from "./scan.ts";
import { UbiVolume, type VolumeHost } from "./volume.ts";
import { TABLE_COPIES, VolumeTable } from "./volume-table.ts";

export interface UbiOptions {
  /** The default is the second sub-page. */
  readonly vidOffset?: number;
  /** The N of `mtdN`, for messages. */
  readonly number?: number;
  readonly log?: Log;
  /** Logs only errors. */
  readonly quiet?: boolean;
  readonly report?: Report;
}

export interface VolumeRequest {
  readonly name: string;
  readonly size: number;
  /** The default is `dynamic`. */
  readonly type?: keyof typeof VolumeType;
  /** The default is the first that is free. */
  readonly id?: number;
  readonly skipCheck?: boolean;
}

/** An attached UBI device. Failures are thrown as `UbiError`. */
export class Ubi {
  readonly io: UbiIo;
  readonly pool: Pool;
  /** The most volumes that the table holds. */
  readonly slots: number;
  /** As found by the attach. */
  readonly meanErases: number;
  readonly #number: number;
  readonly #corruptCount: number;
  readonly #host: VolumeHost;
  readonly #volumes: (UbiVolume | undefined)[] = [];

  /** Attaches a partition: scans it, formats it if it is empty, and tidies up after a power cut. */
  constructor(mtd: Mtd, options: UbiOptions = {}) {
    const { vidOffset = 0, number = 0, report = () => {} } = options;
    const log = new UbiLog(options.log ?? (() => {}), options.quiet ?? false);
    log.say(`attaching mtd${number}`);
    const io = new UbiIo(mtd, vidOffset, log, report);
    if (mtd.readOnly) log.say(`MTD device ${number} is write-protected, attach in read-only mode`);
    this.io = io;
    this.#number = number;
    try {
      const scan = new Scan(io);
      this.pool = new Pool(io, scan);
      const map = new LebMap(io, this.pool, scan);
      const table = new VolumeTable(io, this.pool, map);
      this.slots = table.slots;
      this.meanErases = scan.meanErases;
      this.#corruptCount = scan.corrupt.length;
      this.#host = { io, map, saveTable: () => table.save(this.#volumes.map((volume) => volume?.record)) };
      this.#adopt(table.load(scan.isEmpty));
    } catch (error) {
      if (error instanceof UbiError)
        log.error("ubi_attach_mtd_dev", `failed to attach mtd${number}, error ${-error.errno}`);
      throw error;
    }
    this.#host.map.enter("resizing");
    this.#autoresize();
    this.#announce();
    this.#host.map.enter("attached");
  }

  get volumes(): UbiVolume[] {
    return this.#volumes.filter((volume) => volume !== undefined);
  }

  volume(name: string): UbiVolume | undefined {
    return this.volumes.find((volume) => volume.name === name);
  }

  create({ name, size, type = "dynamic", id: wanted, skipCheck }: VolumeRequest): UbiVolume {
    const { io } = this;
    const id = wanted ?? Array.from({ length: this.slots }).findIndex((_, slot) => !this.#volumes[slot]);
    const badId = wanted !== undefined && !(wanted >= 0 && wanted < this.slots);
    if (badId || !(size > 0) || name.length > MAX_NAME_LENGTH)
      throw new UbiError(Errno.EINVAL, "bad name, size or number");
    if (io.readOnly) throw new UbiError(Errno.EROFS);
    const reservedPebs = Math.ceil(size / io.lebSize);
    const flags = skipCheck ? VolumeFlag.skipCheck : 0;
    const record = { name, reservedPebs, alignment: 1, dataPad: 0, type: VolumeType[type], updateMarker: 0, flags };
    const result = this.#refusal(id, record) ?? this.#enter(id, record);
    if (result instanceof UbiVolume) return result;
    io.log.error("ubi_create_volume", `cannot create volume ${id}, error ${-result.errno}`);
    throw result;
  }

  /** Returns how many of the freed blocks became spares. */
  remove(volume: UbiVolume): number {
    this.#volumes[volume.id] = undefined;
    this.#host.saveTable();
    this.#host.map.unmap(volume.id);
    this.pool.claim(-volume.record.reservedPebs);
    return this.pool.topUpSpares();
  }

  rename(volume: UbiVolume, name: string): void {
    if (name.length > MAX_NAME_LENGTH) throw new UbiError(Errno.ENAMETOOLONG);
    volume.record.name = name;
    this.#host.saveTable();
  }

  detach(): void {
    this.io.log.say(`detaching mtd${this.#number}`);
    this.io.log.say(`mtd${this.#number} is detached`);
  }

  #refusal(id: number, { name, reservedPebs }: VolumeRecord): UbiError | undefined {
    const refuse = (text: string, errno: number) => this.io.log.fail("ubi_create_volume", text, errno);
    const twin = this.volume(name);
    if (id < 0) return refuse("out of volume IDs", Errno.ENFILE);
    if (this.#volumes[id]) return refuse(`volume ${id} already exists`, Errno.EEXIST);
    if (twin) return refuse(`volume "${name}" exists (ID ${twin.id})`, Errno.EEXIST);
    if (reservedPebs <= this.pool.available) return undefined;
    return this.#shortage("ubi_create_volume", `not enough PEBs, only ${this.pool.available} available`, Errno.ENOSPC);
  }

  #enter(id: number, record: VolumeRecord): UbiVolume | UbiError {
    const volume = new UbiVolume(this.#host, id, record);
    volume.changed = true;
    this.#volumes[id] = volume;
    const error = failureOf(this.#host.saveTable);
    if (error) this.#volumes[id] = undefined;
    else this.pool.claim(record.reservedPebs);
    return error ?? volume;
  }

  #shortage(origin: string, text: string, errno: number): UbiError {
    const error = this.io.log.fail(origin, text, errno);
    if (this.#corruptCount > 0) this.io.log.error(origin, `${this.#corruptCount} PEBs are corrupted and not used`);
    return error;
  }

  /** Sets the table against the blocks that were found, and promises each volume its blocks. */
  #adopt(records: readonly (VolumeRecord | undefined)[]): void {
    const { pool } = this;
    for (const [id, record] of records.entries()) this.#volumes[id] = record && new UbiVolume(this.#host, id, record);
    const [first, second] = this.#autoresized;
    if (first && second)
      throw this.io.log.fail("init_volumes", `more than one auto-resize volume (${first.id} and ${second.id})`);
    const needed = this.volumes.reduce((sum, { record }) => sum + record.reservedPebs, TABLE_COPIES);
    if (needed > pool.available)
      this.#shortage("init_volumes", `not enough PEBs, required ${needed}, available ${pool.available}`, 0);
    pool.claim(needed);
    for (let id = 0; id < MAX_VOLUMES; id++) this.#checkBlocks(id);

    // One block is kept for wear levelling, and one for changing a LEB atomically.
    for (const [origin, errno] of [
      ["ubi_wl_init", Errno.ENOMEM],
      ["ubi_eba_init", Errno.ENOSPC],
    ] as const) {
      if (pool.available < 1)
        throw this.#shortage(origin, `no enough physical eraseblocks (${pool.available}, need 1)`, errno);
      pool.claim(1);
    }
    pool.topUpSpares();
  }

  #checkBlocks(id: number): void {
    const record = this.#volumes[id]?.record;
    if (!record) {
      this.#host.map.unmap(id);
      return;
    }
    for (const { header } of this.#host.map.lebsOf(id).values()) {
      const { leb, type, usedLebs, dataPad } = header;
      const fault =
        (leb >= record.reservedPebs && 1) ||
        (type !== record.type && 3) ||
        (usedLebs > record.reservedPebs && 4) ||
        (dataPad !== record.dataPad && 5);
      if (fault) throw this.io.log.fail("check_av", `bad attaching information, error ${fault}`);
    }
  }

  get #autoresized(): UbiVolume[] {
    return this.volumes.filter(({ record }) => record.flags & VolumeFlag.autoresize);
  }

  /** A volume that ubinize flagged takes all the free space, once. */
  #autoresize(): void {
    const [volume] = this.#autoresized;
    if (!volume || this.io.readOnly) return;
    const { record, id } = volume;
    const before = record.reservedPebs;
    record.flags &= ~VolumeFlag.autoresize;
    record.reservedPebs += this.pool.available;
    this.pool.claim(this.pool.available);
    this.#host.saveTable();
    this.io.log.say(`volume ${id} ("${record.name}") re-sized from ${before} to ${record.reservedPebs} LEBs`);
  }

  #announce(): void {
    const { io, pool } = this;
    const { name, size, eraseSize, writeSize, device } = io.mtd;
    const lines = [
      `attached mtd${this.#number} (name "${name}", size ${Math.floor(size / 2 ** 20)} MiB)`,
      `PEB size: ${eraseSize} bytes (${eraseSize >> 10} KiB), LEB size: ${io.lebSize} bytes`,
      `min./max. I/O unit sizes: ${writeSize}/${device.writeBufferSize ?? writeSize}, sub-page size ${io.subpageSize}`,
      `VID header offset: ${io.vidOffset} (aligned ${io.vidAlignedOffset}), data offset: ${io.dataOffset}`,
      `good PEBs: ${pool.goodCount}, bad PEBs: ${pool.badCount}, corrupted PEBs: ${this.#corruptCount}`,
      `user volume: ${this.volumes.length}, internal volumes: 1, max. volumes count: ${this.slots}`,
      `max/mean erase counter: ${pool.maxErases}/${this.meanErases}, WL threshold: ${WEAR_THRESHOLD}, image sequence number: ${io.imageSequence}`,
      `available PEBs: ${pool.available}, total reserved PEBs: ${pool.reserved}, PEBs reserved for bad PEB handling: ${pool.spares}`,
    ];
    for (const line of lines) io.log.say(line);
  }
}
