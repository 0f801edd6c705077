import { readFileSync } from "node:fs";
import { fromByteString, sourceOf } from "@dryboot/bytes";
import { expect, test } from "vitest";
import { describeWith, scratchFolder, sh } from "#testing";
import { encodeLegacyImage, encodeScriptImage, legacyParts, readLegacyHeader } from "./legacy.ts";

describeWith(["mkimage"], "uImages beside mkimage", () => {
  const folder = scratchFolder();
  const made = (options) => {
    sh(`printf abcde >a; printf xyz >b; SOURCE_DATE_EPOCH=99 mkimage -A arm64 -C none -n test ${options} out`, folder);
    return new Uint8Array(readFileSync(`${folder}/out`));
  };
  const fields = { arch: "arm64", name: "test", time: 99 };
  const [a, b] = ["abcde", "xyz"].map(fromByteString);

  test("a kernel, a script and a multi-file image have the same bytes", () => {
    expect(encodeLegacyImage(a, { ...fields, load: 0x8000 })).toEqual(made("-T kernel -a 8000 -d a"));
    expect(encodeScriptImage("abcde", fields)).toEqual(made("-T script -d a"));
    expect(encodeLegacyImage([a, b], { ...fields, type: "multi" })).toEqual(made("-T multi -d a:b"));
  });

  test("the header and the parts read back", () => {
    const image = made("-T multi -a 10 -e 20 -d a:b");
    expect(readLegacyHeader(image)).toMatchObject({ ...fields, type: "multi", load: 0x10, entry: 0x20, intact: true });
    expect(legacyParts(sourceOf(image)).map(({ offset, size }) => image.slice(offset, offset + size))).toEqual([a, b]);
    image[40] ^= 1;
    expect(readLegacyHeader(image).intact).toBe(false);
  });
});
