import { type ByteSource, sourceOf } from "@dryboot/bytes";
import { attempt, type DriverHost, fail } from "../device.ts";
import { encode, getLe } from "../fields.ts";
import { lowerCase } from "../file-system.ts";
import type { Clusters } from "./clusters.ts";
import { store } from "./contents.ts";
import { Directory, type FatEntry, resolve } from "./directory.ts";
import { SLOT_SIZE } from "./geometry.ts";
import {
  ARCHIVE,
  aliasSlot,
  aliasText,
  DIRECTORY,
  FIXED_DATE,
  longNameSlots,
  numberedAlias,
  plainAlias,
  SLOT,
  setFirstCluster,
} from "./slots.ts";

const LONGEST_NAME = 255;
const DEEPEST = 256;

/** The directory and the name of a path. The name loses its leading blanks, and its trailing blanks and dots. */
function split(path: string): { parent: string; name: string } {
  const [, parent, last = ""] = /^(?:(.*?)[/\\]+)?([^/\\]*)$/s.exec(path.replace(/(?<![/\\])[/\\]+$/, "")) ?? [];
  const name = last.replace(/^ +/, "");
  return { parent: parent || "/", name: name === "." || name === ".." ? name : name.replace(/(?<![ .])[ .]+$/, "") };
}

const isLegal = (name: string) => name !== "" && name.length <= LONGEST_NAME && !/[\x00-\x1f<>:"|?*]|\.$/.test(name);

/** Changes to a FAT file system. Each writes in U-Boot's order: the data, then the table, then the directory. */
export class FatEditor {
  readonly #clusters: Clusters;
  readonly #host: DriverHost;
  readonly #date: number;

  constructor(clusters: Clusters) {
    this.#clusters = clusters;
    this.#host = clusters.region.host;
    this.#date = this.#host.has("fat-dates-and-aliases") ? FIXED_DATE : 0;
  }

  /** A position of -1 appends. */
  write(path: string, data: ByteSource, position: number): void {
    const { directory, name } = this.#newName(path);
    const existing = directory.find(name);
    const from = existing && position === -1 ? existing.size : position;
    if (existing?.isDirectory || from < 0 || from > (existing?.size ?? 0)) fail();
    const entry = existing ?? this.#create(directory, name, ARCHIVE);
    encode(SLOT, entry.slot, { size: from + data.size, ...(this.#date ? { modified: this.#date, time: 0 } : {}) });
    this.#fill(entry, entry.cluster, from, data);
    this.#commit(directory, entry);
  }

  makeDirectory(path: string): void {
    const { directory, name } = this.#newName(path);
    if (directory.find(name)) fail(`${lowerCase(name)}: already exists\n`);
    const { bits, clusterSize } = this.#clusters.geometry;
    const entry = this.#create(directory, name, DIRECTORY | ARCHIVE);
    const bytes = new Uint8Array(clusterSize);
    bytes.set(aliasSlot({ base: ".", extension: "" }, DIRECTORY | ARCHIVE, 0));
    bytes.set(aliasSlot({ base: "..", extension: "" }, DIRECTORY | ARCHIVE, 0), SLOT_SIZE);
    setFirstCluster(bytes.subarray(SLOT_SIZE), bits, directory.cluster);
    // U-Boot writes the cluster once to learn its number, and again with that number in it.
    const cluster = this.#fill(entry, 0, 0, sourceOf(bytes));
    setFirstCluster(bytes, bits, cluster);
    this.#fill(entry, cluster, 0, sourceOf(bytes));
    this.#commit(directory, entry);
  }

  remove(path: string): void {
    const { parent, name } = split(path);
    if (parent === "/" && name === "") fail("Error: cannot remove root\n");
    const directory = this.#directory(parent);
    const code = this.#host.has("disk-error-wording") ? " (-2)" : "";
    const entry = directory.find(name) ?? fail(`${name}: doesn't exist${code}\n`);
    const count = this.#countIn(entry);
    if (count > 2) fail(`Error: directory is not empty: ${count}\n`);
    this.#clusters.release(entry.cluster);
    directory.delete(entry);
  }

  rename(oldPath: string, newPath: string): void {
    const [from, to] = [split(oldPath), split(newPath)];
    if (!isLegal(to.name) || /^\.{0,2}$/.test(from.name)) fail();
    const [source, target] = [resolve(this.#clusters, from.parent), resolve(this.#clusters, to.parent)];
    if (!(source instanceof Directory && target instanceof Directory)) fail();
    const moved = source.find(from.name) ?? fail();
    const replaced = target.find(to.name);
    // U-Boot tells files apart by their first cluster, so all empty files are one to it.
    if (replaced?.cluster === moved.cluster) return;
    if (replaced && (replaced.isDirectory !== moved.isDirectory || this.#countIn(replaced) > 2)) fail();
    if (moved.isDirectory && this.#isWithin(target, moved.cluster)) fail();

    const { bits } = this.#clusters.geometry;
    const entry = replaced ?? this.#create(target, lowerCase(to.name), getLe(moved.slot, ...SLOT.attributes) | ARCHIVE);
    if (replaced)
      entry.slot.set([...moved.slot.subarray(11, 12), ...entry.slot.subarray(12, 13), ...moved.slot.subarray(13)], 11);
    setFirstCluster(encode(SLOT, entry.slot, { size: moved.size }), bits, moved.cluster);
    target.flush(entry.index);
    if (replaced) this.#clusters.release(replaced.cluster);
    if (moved.isDirectory) {
      const inside = new Directory(this.#clusters, moved.cluster);
      const up = inside.find("..") ?? fail();
      setFirstCluster(up.slot, bits, target.cluster);
      inside.flush(up.index);
    }
    (source.cluster === target.cluster ? target : source).delete(moved);
  }

  #directory(path: string): Directory {
    const found = resolve(this.#clusters, path);
    return found instanceof Directory ? found : fail(`${path}: doesn't exist (${found ? -20 : -2})\n`);
  }

  #newName(path: string): { directory: Directory; name: string } {
    const { parent, name } = split(path);
    if (!isLegal(name)) fail(name && `FAT: illegal filename (${name})\n`);
    return { directory: this.#directory(parent), name };
  }

  #countIn(entry: FatEntry): number {
    return entry.isDirectory ? [...new Directory(this.#clusters, entry.cluster).entries()].length : 0;
  }

  #isWithin(directory: Directory, ancestor: number): boolean {
    let { cluster } = directory;
    for (let depth = 0; cluster !== 0 && cluster !== ancestor; depth++) {
      const up = depth < DEEPEST ? new Directory(this.#clusters, cluster).find("..") : undefined;
      cluster = (up ?? fail()).cluster;
    }
    return cluster !== 0;
  }

  #create(directory: Directory, name: string, attributes: number): FatEntry {
    const plain = plainAlias(name);
    // U-Boot sees that a name fits in 8.3 only when its extension has all three letters.
    const text = plain.extension.length === 3 && plain.base ? aliasText(plain) : "";
    const fits = this.#host.has("fat-dates-and-aliases") ? lowerCase(text) === lowerCase(name) : text === name;
    const alias = fits ? plain : numberedAlias(name, (candidate) => directory.find(candidate) !== undefined);
    const slot = aliasSlot(alias, attributes, this.#date);
    return directory.add([...(text === name ? [] : longNameSlots(name, slot)), slot]);
  }

  #fill(entry: FatEntry, first: number, position: number, data: ByteSource): number {
    const write = () => store(this.#clusters, first, position, data, entry.name);
    const cluster = attempt(this.#host, write) ?? fail("Error: writing contents\n");
    setFirstCluster(entry.slot, this.#clusters.geometry.bits, cluster);
    return cluster;
  }

  #commit(directory: Directory, entry: FatEntry): void {
    this.#clusters.flush();
    directory.flush(entry.index);
  }
}
