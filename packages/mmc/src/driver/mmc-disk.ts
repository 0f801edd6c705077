import { alignDown, alignUp, hex } from "@dryboot/bytes";
import { Disk, type DriverHost, type Identity, SECTOR, SectorMedium } from "@dryboot/disk-fs";
import { MILLISECOND } from "@dryboot/register-bus";
import { areaProtected, eraseWidened } from "../findings.ts";
import type { Card } from "../model/card.ts";
import { ACCESS_MASK, AREA_NAMES, ERASE_GROUP, EXT_CSD, RPMB_AREA, USER_AREA } from "../model/ext-csd.ts";
import { agreeOnBus, type Bus, HIGH_SPEED_MODES, LEGACY_MODE, SANDBOX_BUS, timingOn } from "./speed-modes.ts";

const INIT_TIME = 30 * MILLISECOND;

/** A slot, and what the card in it says of itself. */
export interface SlotOptions {
  readonly number: number;
  /** Called when the slot is first used. Nothing stands for an empty slot. */
  readonly card: () => Card | undefined;
  /** The controller's name, as `mmc list` prints it. */
  readonly controller?: string;
  readonly manufacturer?: number;
  readonly oem?: number;
  readonly product?: string;
  /** Whether it is the sandbox's simulated controller: one bit wide, slow, and started from the first. */
  readonly simulated?: boolean;
  /** The controller's speed modes, by U-Boot's numbers. With none it runs at high speed, and cannot be told otherwise. */
  readonly modes?: readonly number[];
  /** The slot's write-protect switch. */
  readonly locked?: boolean;
}

export interface Restart {
  readonly again?: boolean;
  /** The speed mode to ask for. */
  readonly mode?: number;
}

/** U-Boot's driver for one slot. */
export class MmcDisk extends Disk {
  readonly slot: Required<SlotOptions>;
  /** The hardware partition that the driver believes it has chosen. */
  area = USER_AREA;
  /** PARTITION_CONFIG as the driver last saw it. Switching areas does not bring it up to date. */
  partitionConfig = 0;
  /** The size of each hardware partition when the card was last started. */
  sizes: readonly number[] = [];
  /** What was agreed when the card was last started. */
  bus: Bus = SANDBOX_BUS;
  #card: Card | undefined;

  constructor(host: DriverHost, options: SlotOptions) {
    super(host, "mmc", options.number);
    const { controller = `mmc${options.number}`, manufacturer = 0x15, oem = 0, product = "DRYBT" } = options;
    this.slot = {
      ...options,
      controller,
      manufacturer,
      oem,
      product,
      modes: options.modes ?? [],
      simulated: !!options.simulated,
      locked: !!options.locked,
    };
  }

  /** The card, once it has been started. */
  get card(): Card | undefined {
    return this.#card;
  }

  get sectors(): number {
    return Math.floor((this.sizes[this.area] ?? 0) / SECTOR);
  }

  get identity(): Identity {
    const { manufacturer, product } = this.slot;
    const vendor = `Man ${hex(manufacturer, 6)} Snr 00000000`;
    return { vendor, product, revision: "0.0", removable: this.#card?.type !== "emmc" };
  }

  /** In sectors. */
  get eraseGroup(): number {
    return this.#card?.type === "emmc" ? ERASE_GROUP / SECTOR : 1;
  }

  isPresent(): boolean {
    return this.slot.card() !== undefined;
  }

  /** Starts the card if need be. Starting it again goes back to the user area. */
  start({ again = false, mode }: Restart = {}): Card | undefined {
    if (this.#card && !again) return this.#card;
    const offered = this.#offer(mode);
    if (!offered) {
      this.host.print("bus_mode requested is not supported\n");
      return undefined;
    }
    const [card, first] = [this.slot.card(), !this.#card];
    if (!card) {
      this.host.print("MMC: no card present\n");
      return undefined;
    }
    this.host.clock.advance(INIT_TIME, "mmc_init");
    card.goIdle();
    this.#card = card;
    this.bus = agreeOnBus(card, offered);
    this.area = USER_AREA;
    this.sizes = AREA_NAMES.map((_, area) => card.sizeOf(area));
    if (card.type === "emmc") this.partitionConfig = card.readExtCsd()[EXT_CSD.PARTITION_CONFIG] ?? 0;
    if (first) this.scanTable();
    return card;
  }

  select(area: number): boolean {
    const card = this.start();
    if (!card || area === this.area) return card !== undefined;
    if (area < 0 || area > ACCESS_MASK) return false;
    if (!card.switch(EXT_CSD.PARTITION_CONFIG, (this.partitionConfig & ~ACCESS_MASK) | area)) return false;
    this.area = area;
    return true;
  }

  read(sector: number, target: Uint8Array): boolean {
    const medium = this.#reach(sector, target.length / SECTOR);
    medium?.read(sector, target);
    return medium !== undefined;
  }

  write(sector: number, data: Uint8Array): boolean {
    const medium = this.#reach(sector, data.length / SECTOR);
    if (!medium || !this.#mayChange("mmc write failed\n")) return false;
    medium.write(sector, data);
    return true;
  }

  amend(sector: number, data: Uint8Array): void {
    this.#medium()?.amend(sector, data);
  }

  erase(sector: number, count: number): boolean {
    const group = this.host.has("mmc-trim") ? 1 : this.eraseGroup;
    const [start, end] = [alignDown(sector, group), alignUp(sector + count, group)];
    if (sector % group !== 0 || count % group !== 0) {
      const range = `0x${hex(start)}~0x${hex(end - 1)}`;
      this.host.print(`\n\nCaution! Your devices Erase group is 0x${hex(group)}\n`);
      this.host.print(`The erase range would be change to ${range}\n\n`);
      this.host.report(
        eraseWidened(`Erasing 0x${hex(count)} blocks at 0x${hex(sector)} of ${this.name} erases ${range}`),
      );
    }
    if (count === 0) return true;
    const medium = this.#medium();
    if (!medium || sector + count > medium.sectors) {
      this.host.print("mmc erase failed\n");
      return false;
    }
    if (!this.#mayChange("mmc erase failed\n")) return false;
    medium.erase(start, Math.min(end, medium.sectors) - start);
    return true;
  }

  #offer(wanted: number | undefined): readonly number[] | undefined {
    const { modes } = this.slot;
    if (modes.length === 0) return HIGH_SPEED_MODES;
    if (wanted === undefined) return modes;
    return wanted === LEGACY_MODE || modes.includes(wanted) ? [wanted] : undefined;
  }

  /** What the card has chosen, which `mmc partconf` can change behind the driver's back. */
  #medium(): SectorMedium | undefined {
    const card = this.#card;
    if (!card || card.access === RPMB_AREA) return undefined;
    return new SectorMedium(
      card.storageOf(card.access),
      this.host.clock,
      timingOn(card, this.bus),
      this.sizes[card.access],
    );
  }

  #reach(sector: number, count: number): SectorMedium | undefined {
    if (!this.holds(sector, count)) {
      this.host.print(`MMC: block number 0x${hex(sector + count)} exceeds max(0x${hex(this.sectors)})\n`);
      return undefined;
    }
    const medium = this.#medium();
    return medium && sector + count <= medium.sectors ? medium : undefined;
  }

  #mayChange(failure: string): boolean {
    const card = this.#card;
    if (!card?.isProtected(card.access)) return true;
    this.host.print(failure);
    this.host.report(areaProtected(`${AREA_NAMES[card.access]} of ${this.name} is protected until the power goes`));
    return false;
  }
}
