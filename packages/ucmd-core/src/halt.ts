/** One thing that the kernel is given. */
export interface BootPart {
  readonly address: number;
  readonly size: number;
  /** Of the bytes as the kernel finds them. */
  readonly sha256: string;
  /** Where they were loaded from, such as `mmc 0:2 /boot/Image`. */
  readonly source?: string;
  /** For a device tree: the SHA-256 that it had before booting fixed it up. */
  readonly originalSha256?: string;
}

export interface MemoryRegion {
  readonly name: string;
  readonly address: number;
  readonly size: number;
}

/** What would start. */
export interface Handoff {
  readonly command: string;
  readonly bootargs: string;
  readonly entry?: number;
  readonly kernel: BootPart;
  readonly initrd?: BootPart;
  readonly fdt?: BootPart;
  /** For the report's map: the room that each part takes when it runs, and U-Boot's own. */
  readonly memory?: readonly MemoryRegion[];
}

/** Why the shell stopped running. A reset is warm, so RAM keeps its contents, unless it says `cold`. */
export type Stop =
  | { readonly outcome: "handoff"; readonly handoff: Handoff }
  | { readonly outcome: "reset"; readonly cold?: boolean }
  | { readonly outcome: "prompt" | "poweroff" | "hang" | "crash" };

export type Outcome = Stop["outcome"];

/** Thrown to leave U-Boot. Commands let it pass; `Shell.attempt` catches it. */
export class Halt extends Error {
  override readonly name = "Halt";
  readonly stop: Stop;

  constructor(stop: Stop) {
    super(stop.outcome);
    this.stop = stop;
  }
}
