import { type ByteSource, crc32, InputError, readAt } from "@dryboot/bytes";
import {
  decodeState,
  encodeState,
  type SavedPages,
  Storage,
  type StorageOptions,
  type StorageWatcher,
} from "@dryboot/register-bus";

const FORMAT = { kind: "state", version: 1 };
const PAGE_SIZE = 4096;

interface SavedMedium {
  readonly size: number;
  readonly pages: SavedPages;
  /** The CRC-32 of the image's bytes under those pages. Writes make sense only on the image they were made to. */
  readonly imageCrc: number;
}

function crcUnder(pages: SavedPages, image: ByteSource | undefined): number {
  let crc = 0;
  for (const [offset] of pages) {
    if (image && offset < image.size) crc = crc32(readAt(image, offset, Math.min(PAGE_SIZE, image.size - offset)), crc);
  }
  return crc;
}

interface Medium {
  readonly storage: Storage;
  readonly image: ByteSource | undefined;
}

/** The storages of one board, each made when first used, and what was saved of them. */
export class MediaState {
  readonly #live = new Map<string, Medium>();
  /** Each medium as it was before this run. Forks share it, so a medium that one has made is known to all. */
  #first = new Map<string, Medium>();
  #saved: Readonly<Record<string, SavedMedium>> = {};
  #file: string | undefined;
  #watch: ((storage: Storage) => StorageWatcher) | undefined;

  /** The storage of this name, if this board or one of its forks has used it. */
  find(name: string): Storage | undefined {
    const first = this.#live.has(name) ? undefined : this.#first.get(name);
    if (first) {
      const storage = first.storage.fork();
      storage.watcher = this.#watch?.(storage);
      this.#live.set(name, { storage, image: first.image });
    }
    return this.#live.get(name)?.storage;
  }

  open(name: string, options: () => Omit<StorageOptions, "name">): Storage {
    const known = this.find(name);
    if (known) return known;
    const given = options();
    const storage = new Storage({ ...given, name });
    const saved = this.#saved[name];
    if (saved && (saved.size !== storage.size || saved.imageCrc !== crcUnder(saved.pages, given.source))) {
      const reason = `it holds writes to another image in ${name}; give the same image, or use a new state folder`;
      throw new InputError(reason, { file: this.#file });
    }
    if (saved) storage.restoreState(saved.pages);
    this.#first.set(name, { storage, image: given.source });
    return this.open(name, options);
  }

  /** Gives every storage a watcher, now and as it comes into use. Passing nothing takes them away. */
  watch(watcherFor: ((storage: Storage) => StorageWatcher) | undefined): void {
    this.#watch = watcherFor;
    for (const { storage } of this.#live.values()) storage.watcher = watcherFor?.(storage);
  }

  /** An independent copy, unwatched. It costs next to nothing until it is written. */
  fork(): MediaState {
    const copy = new MediaState();
    for (const [name, { storage, image }] of this.#live) copy.#live.set(name, { storage: storage.fork(), image });
    copy.#first = this.#first;
    copy.#saved = this.#saved;
    copy.#file = this.#file;
    return copy;
  }

  /** All that the board has written, as the bytes of a state file. */
  encode(): Uint8Array {
    const media = { ...this.#saved };
    for (const [name, { storage, image }] of this.#live) {
      const pages = storage.saveState();
      if (pages.length > 0) media[name] = { size: storage.size, pages, imageCrc: crcUnder(pages, image) };
    }
    return encodeState(FORMAT, { media });
  }

  static decode(bytes: Uint8Array, file?: string): MediaState {
    const state = new MediaState();
    state.restore(bytes, file);
    return state;
  }

  /** Takes on what `encode` wrote, in place of all that it holds. Call it with the power off. */
  restore(bytes: Uint8Array, file?: string): void {
    this.#saved = (decodeState(FORMAT, bytes, file).state as { media: Record<string, SavedMedium> }).media;
    this.#file = file;
    this.#live.clear();
    this.#first = new Map();
  }
}
