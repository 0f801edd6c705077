import { equalBytes, readUint } from "@dryboot/bytes";
import { hash, isHashName } from "@dryboot/bytes/hash";
import type { Shell } from "@dryboot/ucmd-core";
import { signatureUnchecked } from "../findings.ts";
import type { Fit, FitImage } from "../format/fit.ts";
import { LEGACY_HEADER_SIZE, type LegacyHeader } from "../format/legacy.ts";
import type { TreeNode } from "../format/tree/reader.ts";
import type { ImageContext } from "./context.ts";
import { nameAt, touch } from "./ram.ts";
import { refuse } from "./refusal.ts";

export const checksSignatures = ({ config }: ImageContext): boolean => config.fitSignature ?? true;

export function dataCrcMatches(shell: Shell, address: number, { size, dataCrc }: LegacyHeader): boolean {
  touch(shell, address + LEGACY_HEADER_SIZE, size);
  return readUint(hash("crc32", shell.memory.source(address + LEGACY_HEADER_SIZE, size)), 0, 4, "big") === dataCrc;
}

/** Prints the check of a uImage's data, and refuses with `failure` if it is bad. */
export function verifyLegacy(shell: Shell, address: number, header: LegacyHeader, failure = "Bad Data CRC\n"): void {
  shell.print("   Verifying Checksum ... ");
  if (!dataCrcMatches(shell, address, header))
    refuse(failure, { why: `the data CRC of ${nameAt(shell, address)} is wrong` });
  shell.print("OK\n");
}

/** Reports an image or configuration that a board with keys would treat differently. */
export function noteSignatures(shell: Shell, fit: Fit, address: number, node: TreeNode): void {
  const signed = fit.proofs(node).some(({ signature }) => signature);
  if (!signed && fit.child(node, "cipher") === undefined) return;
  const what = signed ? "is signed, and its signature was not checked" : "is encrypted, and was not decrypted";
  shell.report(signatureUnchecked(`${fit.nameOf(node)} in ${nameAt(shell, address)} ${what}`));
}

/** Prints the check of each hash of an image, and refuses, ending with `failure`, at the first bad one. */
export function verifyFitImage(
  shell: Shell,
  context: ImageContext,
  { fit, address }: { fit: Fit; address: number },
  image: FitImage,
  failure: string,
): void {
  const { data } = image;
  const where = `in '${image.name}' image node\n${failure}`;
  if (!data) refuse(`error!\nCan't get image data/size ${where}`, { why: `its image ${image.name} has no data` });
  touch(shell, address + data.offset, data.size);
  noteSignatures(shell, fit, address, image.node);
  for (const { node, name, signature } of fit.proofs(image.node)) {
    const bad = (reason: string): never =>
      refuse(` error!\n${reason} for '${name}' hash node ${where}`, { why: `${reason} for its image ${image.name}` });
    const algorithm = fit.text(node, "algo");
    if (signature) {
      // With no keys in its own tree, U-Boot marks a signature as failed and goes on.
      const label = algorithm === undefined ? "" : `${algorithm}:${fit.text(node, "key-name-hint") ?? "<NULL>"}`;
      if (checksSignatures(context)) shell.print(`${label}- `);
      continue;
    }
    shell.print(algorithm ?? bad("Can't get hash algo property"));
    if (fit.number(node, "uboot-ignore")) {
      shell.print("-skipped + ");
      continue;
    }
    const stored = fit.value(node, "value") ?? bad("Can't get hash value property");
    const known = algorithm !== undefined && isHashName(algorithm) ? algorithm : bad("Unsupported hash algorithm");
    const actual = hash(known, shell.memory.source(address + data.offset, data.size));
    if (!equalBytes(actual, stored)) bad(actual.length === stored.length ? "Bad hash value" : "Bad hash value len");
    shell.print("+ ");
  }
}
