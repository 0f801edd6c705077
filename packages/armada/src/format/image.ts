import { type ByteSource, InputError } from "@dryboot/bytes";
import { armada8k } from "./armada-8k.ts";
import { armada38x } from "./armada-38x.ts";
import { armada3700 } from "./armada-3700.ts";
import type { BootDevice } from "./format.ts";

export const FORMATS = { "armada-8k": armada8k, "armada-3700": armada3700, "armada-38x": armada38x } as const;

export type ArmadaChip = keyof typeof FORMATS;

/** Wraps a payload in a header that passes the checks. It has no code to set up RAM, so it is no image for a real board. */
export function encodeBootImage(chip: ArmadaChip, payload: Uint8Array, device: BootDevice = "spi"): Uint8Array {
  return FORMATS[chip].encode(payload, device);
}

/** One of U-Boot's complaints as part of a sentence. */
export const asReason = (fault: string): string => fault.replace(/^error: |[!.]?\n$/gi, "") || "its header is empty";

/** Why a chip would not boot an image from a device, or nothing if it would. */
export function bootImageFault(chip: ArmadaChip, image: ByteSource, device: BootDevice): string | undefined {
  const format = FORMATS[chip];
  try {
    const fault = format.check(image, { print() {} }) ?? format.checkDevice(image, device);
    return fault === undefined ? undefined : asReason(fault);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return "it is shorter than its header says";
  }
}
