import { Board, builtinBoard } from "@dryboot/boards";
import { encodeKernelImage, encodeLegacyImage, encodeTree } from "@dryboot/boot-image";
import { folderOf, InputError, Random, sourceOf } from "@dryboot/bytes";
import { Scenario } from "../src/scenario/index.ts";

export const text = (value) => new TextEncoder().encode(value);

/** A kernel of so many sectors, each of which differs between versions. */
export const kernel = (version, sectors = 4) => encodeKernelImage(new Random(version).bytes(512 * sectors - 64));

/** The same with a CRC, which `bootm` checks. */
export const uImage = (version, sectors = 4) =>
  encodeLegacyImage(encodeKernelImage(new Random(version).bytes(512 * sectors - 128)), {
    arch: "arm64",
    load: 0x5000_0000,
    time: version,
  });

export const tree = (version) =>
  encodeTree({
    "#address-cells": 2,
    "#size-cells": 2,
    model: `v${version}`,
    noise: new Random(version).bytes(300),
    chosen: {},
  });

export const files = { k1: kernel(1), k2: kernel(2), u1: uImage(1), u2: uImage(2), t1: tree(1), t2: tree(2) };

/** A board with a blank eMMC, two copies of a one-sector environment, and `files` on hostfs. */
export function emmcBoard(defaults, { redundant = true, ...more } = {}, options = {}) {
  const base = builtinBoard("generic-arm64");
  const environment = {
    size: 512,
    redundant,
    store: { type: "mmc", offset: 0x10000, redundantOffset: redundant ? 0x20000 : undefined },
    defaults: { k: "40400000", t: "48000000", ...defaults },
  };
  return new Board(
    { ...base, mmc: [{ type: "emmc", size: 8 << 20 }], environment, ...more },
    { hostFolder: folderOf(files), ...options },
  );
}

/** A scenario whose files are in memory. A value that is no bytes or text is a folder. */
export function scenarioOf(yaml, contents = {}) {
  return new Scenario(typeof yaml === "string" ? text(yaml) : yaml, "s.yaml", {
    resolve: (path) => path.replace(/^\.\//, ""),
    open(path) {
      const found = { ...files, ...contents }[path];
      if (found === undefined) throw new InputError(`${path}: no such file or folder`);
      if (typeof found === "string") return sourceOf(text(found), path);
      return found instanceof Uint8Array ? sourceOf(found, path) : "readInto" in found ? found : folderOf(found, path);
    },
  });
}
