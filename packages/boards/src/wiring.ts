import type { ByteSource, Folder } from "@dryboot/bytes";
import type { AddressSpace, Bus, Clock, Ram, Report, Stateful, Storage, StorageOptions } from "@dryboot/register-bus";
import type { AutobootHooks, BoardInfo, CommandLoader, EnvironmentStore, Shell, Volumes } from "@dryboot/ucmd-core";
import type { BoardDescription } from "./description.ts";
import type { FamilyHost, FamilyParts } from "./families/index.ts";

/** An image or a folder in a slot of the board. */
export type Medium = ByteSource | Folder;

/** What the host lends to a board. */
export type BoardHost = Partial<FamilyHost> & {
  /** By slot: `mmc0`, `usb1`, `nand0`, `spi0`. */
  readonly media?: Readonly<Record<string, Medium>>;
  /** The files of `hostfs`. */
  readonly hostFolder?: Folder;
  readonly tftpFolder?: Folder;
};

/** What families offer each other. One that is costly to make is offered as a function made by `once`. */
export type Parts = Partial<FamilyParts> & {
  volumes?: Volumes;
  autobootHooks?: AutobootHooks;
  /** Set by the family that `environment.store.type` names. */
  environmentStore?: EnvironmentStore;
  /** In place of the address space, for a console that goes through an MMU. */
  consoleBus?: Bus;
  /** Changes to what U-Boot knows, for a board that works out its RAM as it starts. */
  boardInfo?: Partial<BoardInfo>;
  /** Runs before U-Boot, and halts a board whose U-Boot cannot be loaded. */
  bootRom?: (shell: Shell) => Promise<void>;
};

/** One power cycle of a board, while it is being put together. */
export interface Wiring {
  readonly description: BoardDescription;
  readonly info: BoardInfo;
  readonly host: BoardHost;
  readonly clock: Clock;
  readonly bus: AddressSpace;
  /** The banks of the description. They are mapped after the wiring, unless a family with a controller takes them out. */
  readonly ram: { base: number; device: Ram }[];
  readonly report: Report;
  readonly parts: Parts;
  /** The bytes of a medium, which outlive the power. `options` is called the first time only. */
  storage(name: string, options: () => Omit<StorageOptions, "name">): Storage;
  /** A value that outlives a warm reset, but not a cold one. */
  retained<T>(name: string, create: () => T): T;
  /** `PowerOptions.aside`: this machine stands in for Linux. */
  readonly aside: boolean;
  /** `Board.held`. */
  readonly held: Map<string, boolean>;
  /** Lists a device for snapshots and for inspection. */
  keep(name: string, device: Stateful): void;
  addCommands(loader: CommandLoader): void;
  /** Runs when U-Boot starts, before it loads its environment. It may print, or halt the board. */
  onStart(step: (shell: Shell) => void | Promise<void>, first?: boolean): void;
  /** Runs once U-Boot has its environment, where a board sets variables of its own. */
  onEnvironment(step: (shell: Shell) => void | Promise<void>): void;
}

/** A kind of hardware that a board may have. Its `wire` imports a package only when the board needs it. */
export interface Family {
  /** The slots that a description gives this family. */
  slots?(description: BoardDescription): readonly string[];
  /** What a board is shipped with, by slot. The user's media take its place. */
  shipped?(description: BoardDescription): Promise<Record<string, Medium>> | undefined;
  wire(wiring: Wiring): void | Promise<void>;
}

/** Makes something the first time that it is asked for. */
export function once<T>(make: () => T): () => T {
  let made: { value: T } | undefined;
  return () => {
    made ??= { value: make() };
    return made.value;
  };
}
