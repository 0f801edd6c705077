import type { ByteSource } from "@dryboot/bytes";
import { MAX_REGION_SIZE, MAX_ZONES, PAGE_SIZE, powerOfTwoIn } from "../format/layout.ts";
import type { Region } from "../format/region.ts";
import { HEADER_SIZE } from "../format/zone.ts";
import { assignKinds, parametersOf, type Slot } from "./kinds.ts";
import { findMarks, type Mark, REACH } from "./marks.ts";
import { CONVINCING, detectEccSize, parityEvidence } from "./parity.ts";

export const MAX_REGIONS = 64;
const PATIENT_TRIES = 6;
/** What sharing out a region among its zones may leave unused at its end. */
const SLACK = 256;
const LEAST_ZONE = 32;
/** The most zones in a row whose lost signatures are made up for. */
const MAX_MISSING = 3;
const POWERS_OF_TWO = Array.from({ length: Math.log2(REACH / 256) + 1 }, (_, i) => 256 << i);
/** A region's only dump zone takes all the room, which need not be a power of two. */
const LONE_SIZES = [...POWERS_OF_TWO.map((size) => 1.5 * size), ...[5, 7, 9, 10, 11].map((pages) => pages * PAGE_SIZE)];

const isPowerOfTwo = (size: number) => powerOfTwoIn(size) === size;

/** Follows one region from its first mark. A zone ends where its parity says, or else where the next one starts. */
class Survey {
  readonly slots: Slot[] = [];
  readonly eccSize: number;
  /** The first mark that lies after the slots. */
  next: number;
  readonly #dump: ByteSource;
  readonly #marks: readonly Mark[];

  /** No zone may start before `floor`. Only a `patient` survey looks for the parity of a zone that has no neighbour. */
  constructor(dump: ByteSource, marks: readonly Mark[], first: number, floor: number, patient: boolean) {
    this.#dump = dump;
    this.#marks = marks;
    this.next = first;
    this.eccSize = this.#detectEccSize(patient);
    const start = marks[first]?.offset ?? 0;
    for (let offset = start; this.slots.length < MAX_ZONES && offset - start < MAX_REGION_SIZE; ) {
      const slot = this.#slotAt(offset);
      if (!slot) break;
      this.slots.push(slot);
      offset += slot.size;
      while ((marks[this.next]?.offset ?? Infinity) < offset) this.next++;
    }
    this.#extendBack(floor);
  }

  #detectEccSize(patient: boolean): number {
    const some = this.#marks.slice(this.next, this.next + 6);
    const bounded = some
      .slice(1)
      .map(({ offset }, i) => ({ offset: some[i]?.offset ?? 0, size: offset - (some[i]?.offset ?? 0) }));
    const [{ offset = 0, used = 0 } = {}] = some;
    const guessed = this.#sizesAt(offset, bounded[0]?.size ?? Infinity).filter((size) => size > used);
    const near = bounded.findIndex(({ size }) => size > REACH);
    return (
      detectEccSize(this.#dump, near < 0 ? bounded : bounded.slice(0, near)) ||
      (patient && (near === 0 || bounded.length < 2)
        ? detectEccSize(
            this.#dump,
            guessed.map((size) => ({ offset, size })),
          )
        : 0)
    );
  }

  /** The sizes that a zone may well have, smallest first. */
  #sizesAt(offset: number, gap: number): number[] {
    const known = [gap, this.slots[0]?.size ?? 0, this.slots.at(-1)?.size ?? 0, this.#dump.size - offset];
    const lone = this.slots.length === 0 ? LONE_SIZES : [];
    const room = Math.min(REACH, this.#dump.size - offset);
    const sizes = [...known, ...POWERS_OF_TWO, ...lone].filter((size) => size >= LEAST_ZONE && size <= room);
    return [...new Set(sizes)].sort((a, b) => a - b);
  }

  #slotAt(offset: number): Slot | undefined {
    const mark = this.#marks[this.next]?.offset === offset ? this.#marks[this.next] : undefined;
    const following = this.next + (mark ? 1 : 0);
    const gap = (this.#marks[following]?.offset ?? Infinity) - offset;
    if (mark?.kind === "dump" && !this.#amongDumps()) return undefined;
    const sizes = this.eccSize > 0 ? this.#sizesAt(offset, gap) : [];
    const proven = sizes.find((size) => parityEvidence(this.#dump, { offset, size }, this.eccSize) >= CONVINCING);
    const size = proven ?? this.#bridged(offset, gap, following) ?? (mark && this.#sizeOf(mark, gap, following));
    return size === undefined ? undefined : { offset, size, mark };
  }

  /** Whether all zones so far may be for dumps. */
  #amongDumps(): boolean {
    const last = this.slots.at(-1);
    return !last || (last.size === this.slots[0]?.size && last.mark?.kind !== "ftrace");
  }

  /** If a dump lies a little further on, in step with those before, then the zones between have lost their signatures. */
  #bridged(offset: number, gap: number, following: number): number | undefined {
    const stride = this.slots[0]?.size;
    if (!stride || !this.#amongDumps() || gap % stride !== 0 || gap > (MAX_MISSING + 1) * stride) return undefined;
    const ahead = this.#marks.slice(following, following + MAX_MISSING + 1);
    const inStep = (mark: Mark) => (mark.offset - offset) % stride === 0 && mark.offset - offset <= 8 * stride;
    return ahead.every(inStep) && ahead.some(({ kind }) => kind === "dump") ? stride : undefined;
  }

  #sizeOf({ offset, kind, used }: Mark, gap: number, following: number): number {
    const [stride, previous] = [this.slots[0]?.size, this.slots.at(-1)];
    const shared = kind === "ftrace" && previous?.mark?.kind === "ftrace";
    const likeNeighbour = kind === "ftrace" && (shared ? gap === previous.size : this.#marks[following]?.kind === kind);
    const adjoins = stride === undefined || gap === stride || likeNeighbour || (isPowerOfTwo(gap) && kind !== "dump");
    if (adjoins && gap >= LEAST_ZONE && gap <= REACH) return gap;
    // Nothing shows where the last zone ends, but a full ring fills it.
    const [least, rest] = [used + HEADER_SIZE, Math.min(gap, this.#dump.size - offset)];
    const guesses = [
      shared || kind === "dump" ? previous?.size : undefined,
      used > 0 && isPowerOfTwo(least) && least >= 256 ? least : undefined,
      stride && rest >= stride && rest < stride + SLACK ? stride : undefined,
      rest <= REACH && rest - powerOfTwoIn(rest) < SLACK ? powerOfTwoIn(rest) : undefined,
      this.#amongDumps() ? stride : undefined,
    ];
    const size = guesses.find((guess) => guess !== undefined && guess >= least);
    return Math.max(LEAST_ZONE, Math.min(gap, size ?? Math.max(PAGE_SIZE, 2 * powerOfTwoIn(least - 1))));
  }

  /** Takes in earlier dump zones that have no mark, but whose parity restores their headers. */
  #extendBack(floor: number): void {
    for (let [first] = this.slots; first && this.eccSize > 0; [first] = this.slots) {
      const slot = { offset: first.offset - first.size, size: first.size, mark: undefined };
      if (slot.offset < floor || parityEvidence(this.#dump, slot, this.eccSize) < CONVINCING) return;
      this.slots.unshift(slot);
    }
  }
}

function surveyAll(dump: ByteSource, marks: readonly Mark[]): Region[] {
  const regions: Region[] = [];
  for (let next = 0, floor = 0, tries = 0; next < marks.length && tries < MAX_REGIONS; tries++) {
    const survey = new Survey(dump, marks, next, floor, tries < PATIENT_TRIES);
    const { slots, eccSize } = survey;
    const [first, last] = [slots[0], slots.at(-1)];
    next = survey.next;
    if (!first || !last) break;
    floor = last.offset + last.size;
    // Kernels and boot loaders have the signature in their code, and text can pass for an ftrace signature.
    const stray = slots.length === 1 && first.mark?.kind !== "dump" && first.offset > 0 && eccSize === 0;
    if (stray && (first.mark?.kind === "ftrace" || !first.mark?.used)) continue;
    const zones = assignKinds(dump, slots, eccSize);
    regions.push({ offset: first.offset, zones, parameters: parametersOf(zones, eccSize) });
  }
  return regions;
}

/** Finds the ramoops regions of a dump of any size, and works out their zones and ECC size. */
export function findRegions(dump: ByteSource): Region[] {
  const regions = surveyAll(dump, findMarks(dump, "quick"));
  return regions.length > 0 || dump.size <= REACH ? regions : surveyAll(dump, findMarks(dump, "thorough"));
}
