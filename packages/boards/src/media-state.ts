import { type ByteSource, crc32, InputError, readAt } from "@dryboot/bytes";
import { decodeState, encodeState, type SavedPages, Storage, type StorageOptions } from "@dryboot/register-bus";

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

/** The storages of one board, each made when first used, and what was saved of them. */
export class MediaState {
  readonly #live = new Map<string, { storage: Storage; image: ByteSource | undefined }>();
  /** Saved media that this run has not used. They are saved again as they are. */
  #unused = new Map<string, SavedMedium>();
  #file: string | undefined;
  /** Hears of each storage as it is made, to watch it. */
  onCreate: ((storage: Storage) => void) | undefined;

  /** The storages that have been used so far. */
  get storages(): Storage[] {
    return [...this.#live.values()].map(({ storage }) => storage);
  }

  open(name: string, options: () => Omit<StorageOptions, "name">): Storage {
    const known = this.#live.get(name);
    if (known) return known.storage;
    const given = options();
    const storage = new Storage({ ...given, name });
    const saved = this.#unused.get(name);
    if (saved && (saved.size !== storage.size || saved.imageCrc !== crcUnder(saved.pages, given.source))) {
      const reason = `it holds writes to another image in ${name}; give the same image, or use a new state folder`;
      throw new InputError(reason, { file: this.#file });
    }
    if (saved) storage.restoreState(saved.pages);
    this.#unused.delete(name);
    this.#live.set(name, { storage, image: given.source });
    this.onCreate?.(storage);
    return storage;
  }

  /** An independent copy. It costs next to nothing until it is written. */
  fork(): MediaState {
    const copy = new MediaState();
    for (const [name, { storage, image }] of this.#live) copy.#live.set(name, { storage: storage.fork(), image });
    copy.#unused = new Map(this.#unused);
    copy.#file = this.#file;
    return copy;
  }

  /** All that the board has written, as the bytes of a state file. */
  encode(): Uint8Array {
    const media = Object.fromEntries(this.#unused);
    for (const [name, { storage, image }] of this.#live) {
      const pages = storage.saveState();
      if (pages.length > 0) media[name] = { size: storage.size, pages, imageCrc: crcUnder(pages, image) };
    }
    return encodeState(FORMAT, { media });
  }

  static decode(bytes: Uint8Array, file?: string): MediaState {
    const { media } = decodeState(FORMAT, bytes, file).state as { media: Record<string, SavedMedium> };
    const state = new MediaState();
    state.#unused = new Map(Object.entries(media));
    state.#file = file;
    return state;
  }
}
