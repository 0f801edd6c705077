import { isFilledWith } from "@dryboot/bytes";
import { ubiLeftovers } from "../../findings.ts";
import { Compat, type EcHeader, LAYOUT_VOLUME, ubiCrc, type VidHeader } from "../../format/ubi.ts";
import type { UbiIo } from "./io.ts";

/** A physical erase block. */
export interface Peb {
  readonly number: number;
  erases: number;
}

/** A PEB that holds a logical erase block (LEB) of a volume. */
export interface MappedPeb {
  readonly peb: Peb;
  readonly header: Omit<VidHeader, "magic" | "version" | "crc">;
  /** Whether it took correcting, and should be moved. */
  weak: boolean;
}

const UNKNOWN = -1;
const FASTMAP_VOLUMES = [LAYOUT_VOLUME + 1, LAYOUT_VOLUME + 2];

/** What the headers of every block say. */
export class Scan {
  /** By volume, then by LEB. */
  readonly volumes = new Map<number, Map<number, MappedPeb>>();
  readonly free: Peb[] = [];
  /** To be erased. Those that may be damaged come first. */
  readonly stale: Peb[] = [];
  /** Blocks that hold data under a damaged header. They are left alone. */
  readonly corrupt: number[] = [];
  readonly isEmpty: boolean;
  readonly meanErases: number;
  readonly maxErases: number;
  badCount = 0;
  maxSequence = 0;
  readonly #io: UbiIo;
  readonly #pebs: Peb[] = [];
  #blankCount = 0;
  #unreadableCount = 0;
  #foreignCount = 0;

  constructor(io: UbiIo) {
    this.#io = io;
    for (let number = 0; number < io.pebCount; number++) {
      if (io.mtd.isBad(number * io.mtd.eraseSize)) this.badCount++;
      else this.#inspect(number);
    }
    io.log.say("scanning is finished");
    const counts = this.#pebs.map(({ erases }) => erases).filter((erases) => erases !== UNKNOWN);
    this.meanErases = Math.floor(counts.reduce((sum, erases) => sum + erases, 0) / (counts.length || 1));
    this.maxErases = counts.reduce((most, erases) => Math.max(most, erases), 0);
    for (const peb of this.#pebs) if (peb.erases === UNKNOWN) peb.erases = this.meanErases;
    this.isEmpty = this.#conclude();
  }

  #inspect(number: number): void {
    const io = this.#io;
    const ec = io.readEcHeader(number);
    const peb = { number, erases: ec.state === "valid" ? ec.header.erases : UNKNOWN };
    this.#pebs.push(peb);
    if (ec.state === "blank") {
      this.#blankCount++;
      this.#discard(peb, ec.health !== "clean");
      return;
    }
    if (ec.state === "valid") this.#checkImage(ec.header, number);

    const vid = io.readVidHeader(number);
    const weak = ec.state !== "valid" || ec.health !== "clean" || vid.health !== "clean";
    if (vid.state === "valid") {
      if (vid.header.volume <= LAYOUT_VOLUME || this.#keepsInternal(peb, vid.header))
        this.#map({ peb, header: vid.header, weak });
    } else if (vid.state === "blank" && !weak) {
      this.free.push(peb);
    } else if (vid.state === "damaged" && ec.state === "valid" && this.#holdsData(number, vid.header)) {
      this.corrupt.push(number);
    } else {
      if (ec.state === "damaged" && ec.health === "lost" && vid.health === "lost") this.#unreadableCount++;
      this.#discard(peb, true);
    }
  }

  #discard(peb: Peb, urgent: boolean): void {
    if (urgent) this.stale.unshift(peb);
    else this.stale.push(peb);
  }

  #checkImage(header: EcHeader, number: number): void {
    const io = this.#io;
    io.imageSequence ||= header.imageSequence;
    if (header.imageSequence === 0 || header.imageSequence === io.imageSequence) return;
    io.report(ubiLeftovers(`Block ${number} of ${io.mtd.name} belongs to another UBI image than the blocks before it`));
    const numbers = `${header.imageSequence | 0} in PEB ${number}, expected ${io.imageSequence | 0}`;
    const error = io.log.fail("scan_peb", `bad image sequence number ${numbers}`);
    io.log.ecHeader(header);
    throw error;
  }

  /** A damaged header over no data, or over unreadable data, is what a power cut leaves. */
  #holdsData(number: number, header: VidHeader): boolean {
    const { log, dataOffset, lebSize } = this.#io;
    const data = new Uint8Array(lebSize);
    if (this.#io.read(number, dataOffset, data) !== "clean" || isFilledWith(data, 0xff)) return false;
    log.error(
      "check_corruption",
      `PEB ${number} contains corrupted VID header, and the data does not contain all 0xFF`,
    );
    log.error(
      "check_corruption",
      "this may be a non-UBI PEB or a severe VID header corruption which requires manual inspection",
    );
    log.vidHeader(header);
    log.print(`hexdump of PEB ${number} offset ${dataOffset}, length ${lebSize}`);
    return true;
  }

  #keepsInternal(peb: Peb, { compat, volume, leb }: VidHeader): boolean {
    const io = this.#io;
    const found = `internal volume ${volume}:${leb} found`;
    if (compat === Compat.reject) throw io.log.fail("scan_peb", `incompatible ${found}`);
    if (compat === Compat.readOnly) {
      io.log.say(`read-only compatible ${found}, switch to read-only mode`);
      io.readOnly = true;
    } else if (compat === Compat.preserve) {
      io.log.say(`"preserve" compatible ${found}`);
      this.#foreignCount++;
    } else {
      if (!FASTMAP_VOLUMES.includes(volume)) io.log.say(`"delete" compatible ${found}, will remove it`);
      this.#discard(peb, true);
    }
    return compat === Compat.readOnly;
  }

  #map(found: MappedPeb): void {
    const { volume, leb, sequence } = found.header;
    const lebs = this.volumes.get(volume) ?? new Map<number, MappedPeb>();
    this.volumes.set(volume, lebs);
    this.maxSequence = Math.max(this.maxSequence, sequence);
    const rival = lebs.get(leb);
    if (rival && this.#choose(rival, found) === rival) return;
    const [sibling = found] = lebs.values();
    const names = { type: "vol_type", usedLebs: "used_ebs", dataPad: "data_pad" } as const;
    for (const field of ["type", "usedLebs", "dataPad"] as const) {
      if (sibling.header[field] === found.header[field]) continue;
      this.#io.log.error("validate_vid_hdr", `inconsistent ${names[field]}`);
      throw this.#clash(found, "validate_vid_hdr", `inconsistent VID header at PEB ${found.peb.number}`);
    }
    lebs.set(leb, found);
  }

  /** Of two blocks for one LEB the newer wins, unless it is a copy that was not finished. The other is discarded. */
  #choose(first: MappedPeb, second: MappedPeb): MappedPeb {
    const { sequence } = first.header;
    if (sequence === second.header.sequence) {
      if (sequence === 0) throw this.#clash(second, "ubi_compare_lebs", "unsupported on-flash UBI format");
      throw this.#clash(second, "ubi_add_to_av", `two LEBs with same sequence number ${sequence}`);
    }
    const [older, newer] = sequence < second.header.sequence ? [first, second] : [second, first];
    let whole = true;
    if (newer.header.copy) {
      const data = new Uint8Array(newer.header.dataSize);
      if (this.#io.read(newer.peb.number, this.#io.dataOffset, data) !== "clean") newer.weak = true;
      whole = ubiCrc(data) === newer.header.dataCrc;
    }
    this.#discard((whole ? older : newer).peb, !whole);
    return whole ? newer : older;
  }

  #clash({ peb, header }: MappedPeb, origin: string, text: string): Error {
    const io = this.#io;
    io.report(
      ubiLeftovers(`Block ${peb.number} of ${io.mtd.name} contradicts another block of volume ${header.volume}`),
    );
    return io.log.fail(origin, text);
  }

  /** Returns whether the partition is empty. */
  #conclude(): boolean {
    const { log, pebCount } = this.#io;
    const usable = pebCount - this.badCount - this.#foreignCount;
    if (this.corrupt.length > 0) {
      log.error("late_analysis", `${this.corrupt.length} PEBs are corrupted and preserved`);
      log.print(`Corrupted PEBs are: ${this.corrupt.toReversed().join(" ")}\n`);
      if (this.corrupt.length >= (Math.floor(usable / 20) || 8))
        throw log.fail("late_analysis", "too many corrupted PEBs, refusing");
    }
    if (this.#blankCount + this.#unreadableCount !== usable) return false;
    if (this.#unreadableCount > 2) {
      throw log.fail(
        "late_analysis",
        "MTD device is not UBI-formatted and possibly contains non-UBI data - refusing it",
      );
    }
    log.say("empty MTD device detected");
    return true;
  }
}
