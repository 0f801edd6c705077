import { hex, isFilledWith } from "@dryboot/bytes";
import { envCorrupt, envLayoutMismatch } from "../findings.ts";
import type { Shell } from "../shell.ts";
import {
  decodeEnvironment,
  detectEnvironmentLayout,
  encodeEnvironment,
  formatEntries,
  hasValidCrc,
  headerSize,
  type ImageLayout,
} from "./format.ts";

/** 0 for the first copy, 1 for the redundant one. */
export type Copy = 0 | 1;

/** A medium that holds the environment. It prints its own part of U-Boot's messages. */
export interface EnvironmentStore {
  /** As in `Loading Environment from MMC... `. */
  readonly name: string;
  /**
   * Each copy (two on a redundant board), or nothing for one that cannot be read. If the medium cannot be used at
   * all, the reason for `*** Warning - REASON, using default environment`, or "" for no warning.
   */
  read(shell: Shell): Promise<readonly (Uint8Array | undefined)[] | string>;
  /** Returns 0, or the error number for `Failed (N)`. */
  write(shell: Shell, copy: Copy, image: Uint8Array): Promise<number>;
  /** Hears which copy was chosen, for a medium that prints it. */
  chose?(shell: Shell, copy: Copy): void;
  /** Up to `length` bytes from the start of the first copy, silently, to find out why its CRC fails. */
  peek?(shell: Shell, length: number): Promise<Uint8Array | undefined>;
}

const LARGEST_ENVIRONMENT = 1 << 20;

/** The newer of two valid copies, by flags that count up and wrap. */
function newerCopy(first: number, second: number): Copy {
  if (first === 0xff && second === 0) return 1;
  return second > first && !(second === 0xff && first === 0) ? 1 : 0;
}

/** Says so if bytes that fail their CRC are a good environment of another layout. Returns whether they are. */
export function reportOtherLayout(shell: Shell, bytes: Uint8Array, expected: ImageLayout): boolean {
  const actual = detectEnvironmentLayout(bytes);
  const describe = ({ size, redundant, byteOrder }: ImageLayout) =>
    `0x${hex(size)} bytes, ${redundant ? "redundant" : "single"}${actual?.byteOrder === expected.byteOrder ? "" : `, ${byteOrder}-endian`}`;
  if (actual)
    shell.report(
      envLayoutMismatch(`The environment was written as ${describe(actual)}, but U-Boot reads ${describe(expected)}`),
    );
  return actual !== undefined;
}

/** Loading and saving, with U-Boot's choice between redundant copies. */
export class StoredEnvironment {
  readonly store: EnvironmentStore | undefined;
  /** The copy in use; nothing after a load found neither of two copies valid. */
  active: Copy | undefined = 0;
  readonly #shell: Shell;
  #flag = 0;

  constructor(shell: Shell, store: EnvironmentStore | undefined) {
    this.#shell = shell;
    this.store = store;
    if (!store) this.active = undefined;
  }

  /** Replaces the variables with the stored ones, or with the defaults. Returns 0 or a negative error number. */
  async load(): Promise<number> {
    const [shell, store] = [this.#shell, this.store];
    const { env } = shell;
    shell.print(`Loading Environment from ${store?.name ?? "nowhere"}... `);
    const error = store ? await this.#loadFrom(store) : 0;
    if (!store || error) env.reset();
    if (!error) shell.print("OK\n");
    return error;
  }

  /** Writes the variables, on a redundant board over the copy that is not in use. */
  async save(): Promise<boolean> {
    const [shell, store] = [this.#shell, this.store];
    shell.print(`Saving Environment to ${store?.name ?? "nowhere"}... `);
    if (!store) {
      shell.print("not possible\n");
      return false;
    }
    const { layout } = shell.env;
    const entries = shell.env.entries();
    const image = encodeEnvironment(entries, layout, (this.#flag + 1) & 0xff);
    if (!image) {
      const need = formatEntries(entries, "\0").length + 1;
      shell.print(`Env export buffer too small: ${layout.size - headerSize(layout)}, but need ${need}\n`);
      shell.print("Cannot export environment: errno = 12\nFailed (1)\n");
      return false;
    }
    this.#flag = (this.#flag + 1) & 0xff;
    const copy = layout.redundant && this.active === 0 ? 1 : 0;
    const error = await store.write(shell, copy, image);
    shell.print(error ? `Failed (${error})\n` : "OK\n");
    if (!error) this.active = copy;
    return !error;
  }

  async #loadFrom(store: EnvironmentStore): Promise<number> {
    const shell = this.#shell;
    const { layout } = shell.env;
    const fail = (reason: string, error: number) => {
      if (reason) shell.print(`*** Warning - ${reason}, using default environment\n\n`);
      return error;
    };
    const copies = await store.read(shell);
    if (typeof copies === "string") return fail(copies, -5);
    const [first, second] = copies;
    if (!first && !second) {
      if (layout.redundant) shell.print("*** Error - No Valid Environment Area found\n");
      return fail(layout.redundant ? "bad env area" : "", -5);
    }
    if (layout.redundant && !(first && second)) {
      shell.print("*** Warning - some problems detected reading environment; recovered successfully\n");
    }
    const [good, spare] = [first, second].map((image) => (image && hasValidCrc(image, layout) ? image : undefined));
    const copy = good && spare ? newerCopy(good[4] ?? 0, spare[4] ?? 0) : spare ? 1 : 0;
    const image = copy === 0 ? good : spare;
    if (layout.redundant) this.active = image && copy;
    if (image || !layout.redundant) store.chose?.(shell, copy);
    if (!image) {
      await this.#explain(store, first ?? new Uint8Array());
      fail("bad CRC", 0);
      if (layout.redundant) store.chose?.(shell, 0);
      return -42;
    }
    this.#flag = image[4] ?? 0;
    return shell.env.import(decodeEnvironment(image, layout) ?? [], { replace: true }) ? 0 : fail("import failed", -5);
  }

  async #explain(store: EnvironmentStore, image: Uint8Array): Promise<void> {
    const shell = this.#shell;
    if (isFilledWith(image, 0) || isFilledWith(image, 0xff)) return;
    if (reportOtherLayout(shell, (await store.peek?.(shell, LARGEST_ENVIRONMENT)) ?? image, shell.env.layout)) return;
    shell.report(envCorrupt(`The environment in ${store.name} is damaged, so the defaults are used`));
  }
}
