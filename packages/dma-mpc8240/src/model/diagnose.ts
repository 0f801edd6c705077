import { hex, swapBytes } from "@dryboot/bytes";
import type { Finding } from "@dryboot/register-bus";
import { misalignedDescriptor, misalignedHold, swappedDescriptor } from "../findings.ts";
import { DESCRIPTOR_SIZE, descriptorWords } from "../format/descriptor.ts";
import { access, type End } from "./mover.ts";
import { MAX_COUNT } from "./registers.ts";

type Words = ReturnType<typeof descriptorWords>;

const plausible = ({ HSAR, HDAR, HNDAR, BCR }: Words) => BCR > 0 && BCR <= MAX_COUNT && (HSAR | HDAR | HNDAR) === 0;

/** What looks wrong with the descriptor that was fetched from `at`, if anything. `flags` are the link's low bits. */
export function diagnoseDescriptor(name: string, at: End, flags: number, words: Words): Finding | undefined {
  const { BCR, NDAR } = words;
  const place = `${name}'s descriptor at 0x${hex(at.address)}`;
  if (flags > 0 && flags % 4 === 0 && !plausible(words)) {
    const meant = new Uint8Array(DESCRIPTOR_SIZE);
    if (access("read", at, flags, meant) && plausible(descriptorWords(meant))) {
      return misalignedDescriptor(`${place} makes no sense, but one lies at 0x${hex(at.address + flags)}`);
    }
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
