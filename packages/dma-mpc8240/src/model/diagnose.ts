import { alignDown, hex, swapBytes } from "@dryboot/bytes";
import type { Finding } from "@dryboot/register-bus";
import { misalignedDescriptor, misalignedHold, swappedDescriptor } from "../findings.ts";
import { DESCRIPTOR_SIZE, descriptorWords } from "../format/descriptor.ts";
import { access, type End, reachOf } from "./mover.ts";
import { MAX_COUNT } from "./registers.ts";

type Words = ReturnType<typeof descriptorWords>;

/** It looks only where something answers, as a failed access would set status bits. */
function peek(space: End, address: number): Words {
  const [end, bytes] = [{ ...space, address }, new Uint8Array(DESCRIPTOR_SIZE)];
  if (reachOf(end, DESCRIPTOR_SIZE) === DESCRIPTOR_SIZE) access("read", end, 0, bytes);
  return descriptorWords(bytes);
}

const plausible = ({ HSAR, HDAR, HNDAR, BCR }: Words) => BCR > 0 && BCR <= MAX_COUNT && (HSAR | HDAR | HNDAR) === 0;

/** A descriptor that is read 8 or 16 bytes early has a plausible count, but its link is a buffer's address. */
function sound(space: End, words: Words): boolean {
  const leadsOn = (alignment: number) => plausible(peek(space, alignDown(words.NDAR, alignment)));
  return plausible(words) && (words.NDAR % 2 === 1 || leadsOn(DESCRIPTOR_SIZE) || leadsOn(4));
}

/** What looks wrong with the descriptor that was fetched from `at`, if anything. `flags` are the link's low bits. */
export function diagnoseDescriptor(name: string, at: End, flags: number, words: Words): Finding | undefined {
  const { BCR, NDAR } = words;
  const place = `${name}'s descriptor at 0x${hex(at.address)}`;
  if (flags > 0 && flags % 4 === 0 && !sound(at, words) && sound(at, peek(at, at.address + flags))) {
    return misalignedDescriptor(`${place} makes no sense, but one lies at 0x${hex(at.address + flags)}`);
  }
  const swapped = swapBytes(BCR, 4);
  if (swapped < BCR && swapped <= MAX_COUNT && (BCR > MAX_COUNT || NDAR === swapBytes(1, 4))) {
    return swappedDescriptor(`${place} has a count of 0x${hex(BCR, 8)}, which looks like 0x${hex(swapped)} reversed`);
  }
  return undefined;
}

export function diagnoseHold(name: string, { address, hold }: End, count: number): Finding | undefined {
  if (!hold || (address % hold === 0 && count % hold === 0)) return undefined;
  return misalignedHold(`${name} holds 0x${hex(address)} for 0x${hex(count)} bytes, in accesses of ${hold}`);
}
