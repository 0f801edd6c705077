import { InputError } from "@dryboot/bytes";
import type { CpuState } from "@dryboot/cpu-603e";
import { decodeState, encodeState, type RamState, type Stateful } from "@dryboot/register-bus";
import type { BoardDescription } from "../../description.ts";
import type { MediaState } from "../../media-state.ts";
import type { Hardware } from "./hardware.ts";
import type { FirmwareImage } from "./image.ts";

const FORMAT = { kind: "snapshot", version: 1 };

export interface Snapshot {
  readonly board: ReturnType<typeof identify>;
  readonly imageCrc: number;
  readonly clock: { now: number };
  readonly cpu: CpuState;
  readonly ram: RamState;
  readonly devices: Readonly<Record<string, unknown>>;
  /** A state file: what the firmware has written to flash and EEPROMs. */
  readonly media: Uint8Array;
}

const identify = ({ name, ram, mpc824x }: BoardDescription) => ({
  name,
  ram: ram[0]?.size,
  chip: mpc824x?.chip,
  coreClock: mpc824x?.coreClock,
  memoryClock: mpc824x?.memoryClock,
});

export function encodeSnapshot(hardware: Hardware, image: FirmwareImage, media: MediaState): Uint8Array {
  const { description, machine, cpu, ram } = hardware;
  const pages = ram.saveState().pages.filter(([, bytes]) => bytes.length > 1 || bytes[0] !== 0);
  const snapshot: Snapshot = {
    board: identify(description),
    imageCrc: image.crc,
    clock: machine.clock.saveState(),
    cpu: cpu.saveState(),
    ram: { pages, spans: [] },
    devices: Object.fromEntries([...machine.devices].map(([name, device]) => [name, device.saveState()])),
    media: media.encode(),
  };
  return encodeState(FORMAT, snapshot);
}

/** Reads a snapshot, which must be of this image on this board. */
export function decodeSnapshot(
  { bytes, name: file }: { bytes: Uint8Array; name?: string },
  description: BoardDescription,
  image: FirmwareImage,
): Snapshot {
  const snapshot = decodeState(FORMAT, bytes, file).state as Snapshot | undefined;
  if (!snapshot?.board || !(snapshot.media instanceof Uint8Array) || !Number.isFinite(snapshot.clock?.now)) {
    throw new InputError("the snapshot lacks its board, its media or its time", { file });
  }
  if (JSON.stringify(snapshot.board) !== JSON.stringify(identify(description))) {
    const other = snapshot.board.name === description.name ? ", with other RAM or clocks" : `, not ${description.name}`;
    throw new InputError(`the snapshot was taken on board ${snapshot.board.name}${other}`, { file });
  }
  if (snapshot.imageCrc !== image.crc) {
    throw new InputError(`the snapshot was taken of another image than ${image.name ?? "this"}`, { file });
  }
  return snapshot;
}

/** A device that the board has gained since the snapshot stays as it comes out of reset. */
export function restoreSnapshot({ machine, cpu, ram }: Hardware, snapshot: Snapshot, file?: string): void {
  const restore = (name: string, part: Stateful, state: unknown) => {
    try {
      part.restoreState(state);
    } catch (error) {
      if (!(error instanceof TypeError || error instanceof RangeError)) throw error;
      throw new InputError(`the snapshot's ${name} does not fit this board's`, { file });
    }
  };
  restore("clock", machine.clock, snapshot.clock);
  restore("RAM", ram, snapshot.ram);
  for (const [name, device] of machine.devices) {
    const state = snapshot.devices?.[name];
    if (state !== undefined) restore(name, device, state);
  }
  restore("processor", cpu, snapshot.cpu);
}
