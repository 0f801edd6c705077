import { readFileSync, writeFileSync } from "node:fs";
import { deflateRawSync, deflateSync } from "node:zlib";
import { concatBytes, equalBytes, fromByteString, Random } from "@dryboot/bytes";
import { expect, test } from "vitest";
import { describeWith, fuzz, scratchFolder, sh } from "#testing";
import { inflateRaw, inflateZlib } from "./deflate.ts";
import { DecompressError, detectCompression, loadDecompressor } from "./index.ts";
import { unlz4Block } from "./lz4.ts";
import { unlzo1x } from "./lzo.ts";

const random = new Random(1);
const lines = (count) => fromByteString(Array.from({ length: count }, (_, i) => `line ${(i * i) % 977}\n`).join(""));
const noise = random.bytes(70_000);
const mixed = concatBytes([lines(20_000), noise, new Uint8Array(300_000), noise.subarray(0, 30_000), lines(333)]);

function errorOf(body) {
  try {
    body();
  } catch (error) {
    if (error instanceof DecompressError) return error;
    throw error;
  }
}

describeWith(["gzip", "bzip2", "xz", "lzop", "lz4", "zstd"], "files made by the real tools", () => {
  const folder = scratchFolder();
  const pack = (command, data) => {
    writeFileSync(`${folder}/in`, data);
    sh(`${command.replace(/ in$|$/, (named) => named || " <in")} >out`, folder);
    return new Uint8Array(readFileSync(`${folder}/out`));
  };
  const commands = [
    ...["gzip -c in", "bzip2 -1", "xz -Flzma -1", "lzop -1", "lzop -9 --crc32", "lz4", "lz4 -l", "lz4 -B4 -BD -BX"],
    ...["zstd -c in", "zstd -9", "xz -1", "xz -1 -Csha256 --block-size=200000"],
    ...["powerpc", "arm", "armthumb", "arm64"].map((filter) => `xz -Ccrc32 --${filter} --lzma2=preset=1`),
  ];

  test.each(commands)("%s unpacks, with padding after it, up to an exact limit", async (command) => {
    for (const data of [mixed, lines(3), noise]) {
      const packed = concatBytes([pack(command, data), new Uint8Array(100).fill(0xff)]);
      const unpack = await loadDecompressor(detectCompression(packed));
      expect(equalBytes(unpack(packed, { limit: data.length }), data)).toBe(true);
      expect(errorOf(() => unpack(packed, { limit: data.length - 1 })).fault).toBe("too-large");
      expect(errorOf(() => unpack(packed.subarray(0, packed.length >> 3), { limit: 1e7 })).fault).toBe("truncated");
    }
  });

  test("fuzz: damage ends in a typed error or bounded data", () => {
    const samples = commands.map((command) => pack(command, lines(300)));
    const attempt = async (damaged) => {
      const format = detectCompression(damaged);
      const unpack = format && (await loadDecompressor(format));
      for (const unchecked of unpack ? [false, true] : []) {
        errorOf(() => expect(unpack(damaged, { limit: 1e5, unchecked }).length).toBeLessThanOrEqual(1e5));
      }
    };
    return fuzz(samples, attempt, { runs: 1000, refusals: [] });
  });

  test("the bare forms are the insides of the files", () => {
    const data = lines(500);
    expect(unlz4Block(pack("lz4 -l", data).subarray(8), { limit: 1e5 })).toEqual(data);
    expect(unlzo1x(pack("lzop", data).subarray(50), { limit: 1e5 })).toEqual(data);
  });

  test("a wrong gzip CRC is an error, unless checks are off", async () => {
    const packed = pack("gzip", lines(9));
    packed[packed.length - 6] ^= 1;
    const gunzip = await loadDecompressor("gzip");
    expect(errorOf(() => gunzip(packed, { limit: 999, name: "a.gz" })).message).toMatch(/^a.gz: offset 0x.*CRC/);
    expect(gunzip(packed, { limit: 999, unchecked: true })).toEqual(lines(9));
  });
});

test("zlib and raw deflate", () => {
  expect(inflateZlib(deflateSync(lines(99)), { limit: 1e4 })).toEqual(lines(99));
  expect(inflateRaw(deflateRawSync(lines(99)), { limit: 1e4 })).toEqual(lines(99));
});

test("the start of a cut deflate stream is still readable", () => {
  const { partial } = errorOf(() => inflateRaw(deflateRawSync(lines(999)).subarray(0, 500), { limit: 1e5 }));
  expect(partial.length).toBeGreaterThan(1000);
  expect(partial).toEqual(lines(999).subarray(0, partial.length));
});
