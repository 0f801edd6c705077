import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Random, sourceOf } from "@dryboot/bytes";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { describeWith, fuzz, scratchFolder, sh } from "#testing";
import { findBootImage } from "../model/boot-rom.ts";
import { type ArmadaChip, bootImageFault, encodeBootImage, FORMATS } from "./image.ts";

const CHIPS = Object.keys(FORMATS) as ArmadaChip[];
const payload = new Random(1).bytes(1000);
const faultOf = (chip: ArmadaChip, bytes: Uint8Array) => bootImageFault(chip, sourceOf(bytes), "spi");
const flipped = (bytes: Uint8Array, at: number, bit = 0) => bytes.with(at, (bytes.at(at) ?? 0) ^ (1 << bit));

describe.each(CHIPS)("%s", (chip) => {
  test("any payload passes whole, and fails with a flipped bit or a lost end", () => {
    fc.assert(
      fc.property(fc.uint8Array({ minLength: 1, maxLength: 300 }), fc.nat(), fc.nat(7), (data, place, bit) => {
        const image = encodeBootImage(chip, data);
        expect(faultOf(chip, image)).toBeUndefined();
        expect(faultOf(chip, flipped(image, -1 - (place % data.length), bit))).toMatch(/checksum/);
        expect(faultOf(chip, image.subarray(0, -1))).toBe("it is shorter than its header says");
      }),
      { numRuns: 30 },
    );
  });

  test("fuzz: the boot ROM takes or refuses a damaged image, and nothing else", () =>
    fuzz(
      [encodeBootImage(chip, payload.subarray(0, 64))],
      (bytes) => findBootImage(chip, { device: "spi", bytes: sourceOf(bytes), places: [0] }),
      { refusals: [] },
    ));
});

test.each([
  ["armada-8k", 0, "Bad MAGIC 0xb105b003 != 0xb105b002"],
  ["armada-8k", 100, "Bad Prolog checksum"],
  ["armada-3700", 0, "Unsupported Image version = 0x00030601"],
  ["armada-3700", 8, "secure boot is disabled in OTP but image has secure boot header"],
  ["armada-3700", 12, "Image_0 checksum is not correct"],
  ["armada-3700", 80, "Unsupported hash_algorithm_id = 33"],
  ["armada-38x", 8, "Invalid A38x image (header version 0x0 unknown)"],
  ["armada-38x", 20, "Bad A38x image header checksum"],
] as const)("%s, with a flip in byte %i: %s", (chip, at, reason) => {
  expect(faultOf(chip, flipped(encodeBootImage(chip, payload), at))).toContain(reason);
});

describeWith(["mkimage"], "images of mkimage -T kwbimage", () => {
  const folder = scratchFolder();
  const make = (device: string) => {
    writeFileSync(join(folder, "payload"), payload);
    writeFileSync(join(folder, "cfg"), `VERSION 1\nBOOT_FROM ${device}\nNAND_PAGE_SIZE 2048\nNAND_BLKSZ 131072\n`);
    sh("mkimage -T kwbimage -n cfg -a 800000 -e 800000 -d payload image", folder);
    return readFileSync(join(folder, "image"));
  };

  test.each(["spi", "nand"] as const)("for %s pass there, and only there", (device) => {
    const image = sourceOf(make(device));
    expect(bootImageFault("armada-38x", image, device)).toBeUndefined();
    expect(bootImageFault("armada-38x", image, "mmc")).toBe(`image meant to be booted from "${device}", not "mmc"`);
  });

  test("and dumpimage takes ours", () => {
    writeFileSync(join(folder, "ours"), encodeBootImage("armada-38x", payload));
    sh("dumpimage -T kwbimage -p 0 -o back ours", folder);
    expect([...readFileSync(join(folder, "back"))]).toEqual([...payload]);
  });
});
