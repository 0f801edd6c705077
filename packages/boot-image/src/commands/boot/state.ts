import { formatSize, hex, hexOfBytes } from "@dryboot/bytes";
import { hash } from "@dryboot/bytes/hash";
import type { Load } from "@dryboot/register-bus";
import { loadOverlap, type Shell } from "@dryboot/ucmd-core";
import type { Extent, LegacyHeader } from "../../format/legacy.ts";
import { type ImageContext, verifies } from "../context.ts";
import { touch } from "../ram.ts";
import { endOf, FreeMemory, overlap, type Range } from "./free-memory.ts";

/** A kernel, an initrd or a tree, where it lies now. */
export interface Piece extends Range {
  /** The file that it came from. */
  readonly source?: string;
  /** The load that put it there, which may be of a whole image that holds it. */
  readonly load?: Load;
}

export interface Kernel extends Piece {
  readonly os: string;
  readonly type: string;
  readonly arch?: string;
  readonly compression: string;
  /** Where its image says that it must be put. */
  readonly target: number;
  readonly entry: number;
  /** The RAM that it takes once it runs, if its header says. */
  readonly footprint?: Range;
}

/** One attempt to boot, from finding the kernel to starting it. `bootm`'s sub-commands carry it from line to line. */
export class Boot {
  readonly shell: Shell;
  readonly context: ImageContext;
  readonly command: string;
  readonly verify: boolean;
  readonly free: FreeMemory;
  /** How many arguments the command had. */
  argumentCount = 0;
  kernel?: Kernel;
  /** The image that holds the kernel. */
  container?: Range & { readonly legacy?: LegacyHeader; readonly isFit?: boolean };
  /** The name of the FIT configuration that the kernel came from. */
  configuration?: string;
  initrd?: Piece;
  /** Whether the kernel is to be told of the initrd. */
  initrdPlaced = false;
  tree?: Piece;
  /** The tree's hash before anything here changed it. */
  treeSha256?: string;
  readonly loadables: Piece[] = [];

  constructor(shell: Shell, context: ImageContext, command: string) {
    this.shell = shell;
    this.context = context;
    this.command = command;
    this.verify = verifies(shell);
    this.free = new FreeMemory(shell);
  }

  /** A part of what was loaded at `base`. A FIT image's `name` is added to the file's. */
  piece(base: number, { offset, size }: Extent, name?: string): Piece {
    const { memory } = this.shell;
    const load = memory.loadAt(base);
    const file = load?.source ?? memory.sourceAt(base);
    return { address: base + offset, size, load, source: file && name ? `${file}:${name}` : file };
  }

  /** A piece that has just been loaded at another address. */
  moved<T extends Piece>(piece: T, address: number, size = piece.size): T {
    return { ...piece, address, size, load: this.shell.memory.loadAt(address) };
  }

  sha256({ address, size }: Range): string {
    touch(this.shell, address, size);
    return hexOfBytes(hash("sha256", this.shell.memory.source(address, size)));
  }

  setTree(tree: Piece | undefined): void {
    this.tree = tree;
    this.treeSha256 = tree && this.sha256(tree);
  }

  /** Reports a piece that the kernel will overwrite as it starts, beyond what its file has overwritten already. */
  noteFootprint(piece: Piece, role: string): void {
    const { kernel } = this;
    if (!kernel?.footprint || overlap(kernel, piece) > 0) return;
    const culprit = `Once running, with its BSS, ${kernel.source ?? "the kernel"}`;
    this.#noteOverlap(culprit, kernel.footprint, piece, role, "overwrites");
  }

  /** Reports whatever has overwritten a piece since it was loaded. */
  rely(piece: Piece, role: string): void {
    const { memory } = this.shell;
    const base = piece.load?.address ?? piece.address;
    const latest = memory.loadAt(base);
    if (piece.load && latest && latest !== piece.load && latest.source !== piece.load.source) {
      this.#noteOverlap(latest.source, latest, piece, role);
    } else {
      memory.use(base, endOf(piece) - base, role);
    }
  }

  #noteOverlap(culprit: string, range: Range, victim: Piece, role: string, verb = "overwrote"): void {
    const size = overlap(range, victim);
    if (size <= 0) return;
    const span = (of: Range) => `(0x${hex(of.address)}-0x${hex(endOf(of) - 1)})`;
    const what = `${formatSize(size)} of ${victim.source ?? "what is at"} ${span(victim)}, ${role}`;
    this.shell.report(loadOverlap(`${culprit} ${span(range)} ${verb} ${what}`));
  }
}
