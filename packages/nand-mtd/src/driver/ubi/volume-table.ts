import { alignUp, equalBytes } from "@dryboot/bytes";
import {
  Compat,
  decodeRecord,
  encodeRecord,
  LAYOUT_VOLUME,
  MAX_NAME_LENGTH,
  MAX_VOLUMES,
  RECORD_SIZE,
  type StoredRecord,
  ubiCrc,
  type VolumeRecord,
  VolumeType,
} from "../../format/ubi.ts";
import type { UbiIo } from "./io.ts";
import type { LebMap } from "./leb-map.ts";
import { prefixedHex } from "./log.ts";
import type { Pool } from "./pool.ts";

/** The table is kept twice, in the two LEBs of the layout volume. */
export const TABLE_COPIES = 2;

const HEADER = { volume: LAYOUT_VOLUME, type: VolumeType.dynamic, compat: Compat.reject, usedLebs: 0, dataPad: 0 };
const EMPTY_RECORD = encodeRecord(undefined);

/** The list of volumes, as it is on flash. */
export class VolumeTable {
  readonly slots: number;
  readonly #size: number;
  readonly #io: UbiIo;
  readonly #pool: Pool;
  readonly #map: LebMap;

  constructor(io: UbiIo, pool: Pool, map: LebMap) {
    this.#io = io;
    this.#pool = pool;
    this.#map = map;
    this.slots = Math.min(MAX_VOLUMES, Math.floor(io.lebSize / RECORD_SIZE));
    this.#size = alignUp(this.slots * RECORD_SIZE, io.mtd.writeSize);
  }

  /** Reads the table, mending one copy from the other. An empty partition is given an empty table. */
  load(isEmpty: boolean): (VolumeRecord | undefined)[] {
    const { log } = this.#io;
    const lebs = this.#map.lebsOf(LAYOUT_VOLUME);
    if (lebs.size === 0) {
      if (!isEmpty) throw log.fail("ubi_read_volume_table", "the layout volume was not found");
      for (let leb = 0; leb < TABLE_COPIES; leb++) this.#restore(leb, this.#encode([]));
      return [];
    }
    if (lebs.size > TABLE_COPIES)
      throw log.fail("ubi_read_volume_table", `too many LEBs (${lebs.size}) in layout volume`);
    const copies = [this.#read(0), this.#read(1)];
    // The first copy is written first, so if it is whole it is the newer.
    for (const [leb, bytes] of copies.entries()) {
      const records = bytes && this.#decode(bytes);
      if (!bytes || !records) continue;
      const other = copies[1 - leb];
      if (!other || !equalBytes(bytes, other)) {
        this.#restore(1 - leb, bytes);
        log.say("volume table was restored");
      }
      return records.map((record) => (record.empty ? undefined : record));
    }
    throw log.fail("process_lvol", "both volume tables are corrupted");
  }

  save(records: readonly (VolumeRecord | undefined)[]): void {
    const bytes = this.#encode(records);
    const copy = { ...HEADER, copy: 1, dataSize: bytes.length, dataCrc: ubiCrc(bytes) };
    for (let leb = 0; leb < TABLE_COPIES; leb++) this.#map.write({ ...copy, leb }, bytes);
  }

  #restore(leb: number, bytes: Uint8Array): void {
    this.#map.write({ ...HEADER, leb, copy: 0, dataSize: 0, dataCrc: 0 }, bytes);
  }

  #read(leb: number): Uint8Array | undefined {
    const mapped = this.#map.lebsOf(LAYOUT_VOLUME).get(leb);
    if (!mapped) return undefined;
    const bytes = new Uint8Array(this.#size);
    if (this.#io.read(mapped.peb.number, this.#io.dataOffset, bytes) !== "clean") mapped.weak = true;
    return bytes;
  }

  #encode(records: readonly (VolumeRecord | undefined)[]): Uint8Array {
    const bytes = new Uint8Array(this.#size);
    for (let slot = 0; slot < this.slots; slot++) {
      bytes.set(records[slot] ? encodeRecord(records[slot]) : EMPTY_RECORD, slot * RECORD_SIZE);
    }
    return bytes;
  }

  /** Nothing if a CRC fails. A table that is whole but makes no sense is an error. */
  #decode(bytes: Uint8Array): StoredRecord[] | undefined {
    const { log } = this.#io;
    const records: StoredRecord[] = [];
    for (let slot = 0; slot < this.slots; slot++) {
      const record = decodeRecord(bytes.subarray(slot * RECORD_SIZE, (slot + 1) * RECORD_SIZE));
      if (record.crc !== record.actualCrc) {
        log.error(
          "vtbl_check",
          `bad CRC at record ${slot}: ${prefixedHex(record.actualCrc)}, not ${prefixedHex(record.crc)}`,
        );
        log.record(record, slot);
        return undefined;
      }
      const fault = record.empty ? 0 : this.#faultOf(record);
      const twin = record.empty ? -1 : records.findIndex(({ name }) => name === record.name);
      if (fault || twin >= 0) {
        const text = fault
          ? `volume table check failed: record ${slot}, error ${fault}`
          : `volumes ${twin} and ${slot} have the same name "${record.name}"`;
        const error = log.fail("vtbl_check", text);
        log.record(record, slot);
        throw error;
      }
      records.push(record);
    }
    return records;
  }

  /** The number that U-Boot gives to what is wrong with a record, or 0. */
  #faultOf({ reservedPebs, alignment, dataPad, type, updateMarker, name, nameLength }: StoredRecord): number {
    const { lebSize, mtd, log } = this.#io;
    const { goodCount } = this.#pool;
    const faults: [code: number, found: boolean, text?: string][] = [
      [2, reservedPebs === 0],
      [3, Math.max(reservedPebs, alignment, dataPad) >= 2 ** 31],
      [4, alignment === 0 || alignment > lebSize],
      [5, alignment !== 1 && alignment % mtd.writeSize !== 0],
      [6, dataPad !== lebSize % alignment, `bad data_pad, has to be ${lebSize % alignment}`],
      [7, type !== VolumeType.dynamic && type !== VolumeType.static],
      [8, updateMarker > 1],
      [9, reservedPebs > goodCount, `too large reserved_pebs ${reservedPebs}, good PEBs ${goodCount}`],
      [10, nameLength > MAX_NAME_LENGTH],
      [11, name === ""],
      [12, name.length !== nameLength],
    ];
    const [code = 0, , text] = faults.find(([, found]) => found) ?? [];
    if (text) log.error("vtbl_check", text);
    return code;
  }
}
