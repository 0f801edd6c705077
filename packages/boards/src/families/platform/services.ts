import { concatBytes } from "@dryboot/bytes";
import { Sbi, Scp03Host, SECURE_ELEMENT_SIZE, SecureElement } from "@dryboot/platform-firmware";
import { sbiCommand, scp03Command } from "@dryboot/platform-firmware/commands";
import type { Command } from "@dryboot/ucmd-core";
import type { BoardDescription } from "../../description.ts";
import type { Wiring } from "../../wiring.ts";

/** GlobalPlatform's well-known key for development cards. */
const TEST_KEY = "404142434445464748494a4b4c4d4e4f";

const keyOf = (digits: string) => Uint8Array.from(digits.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
const keySetOf = (digits: string) => concatBytes([digits, digits, digits].map(keyOf));

function tee({ storage }: Wiring, spec: NonNullable<BoardDescription["secureElement"]>): Scp03Host {
  const { factoryKey = TEST_KEY, teeFactoryKey = factoryKey, uniqueKey = "0".repeat(32) } = spec;
  const element = new SecureElement(
    storage("secure-element", () => ({ size: SECURE_ELEMENT_SIZE })),
    keySetOf(factoryKey),
  );
  return new Scp03Host(element, keySetOf(teeFactoryKey), keyOf(uniqueKey));
}

/** The commands that call the firmware below U-Boot. */
export function serviceCommands(wiring: Wiring): Command[] {
  const { sbi, secureElement } = wiring.description;
  return [
    ...(sbi ? [sbiCommand(new Sbi(sbi))] : []),
    ...(secureElement ? [scp03Command(tee(wiring, secureElement))] : []),
  ];
}
