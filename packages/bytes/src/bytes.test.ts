import { createHash } from "node:crypto";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { hash } from "./hash.ts";
import * as bytes from "./index.ts";

describe("integers and checksums", () => {
  test("an integer reads back as it was written", () => {
    const order = fc.constantFrom("little", "big");
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 6 }), order, fc.maxSafeNat(), (size, order, value) => {
        const buffer = new Uint8Array(8);
        bytes.writeUint(buffer, 1, size, order, value % 256 ** size);
        expect(Buffer.from(buffer)[order === "big" ? "readUIntBE" : "readUIntLE"](1, size)).toBe(value % 256 ** size);
        expect(bytes.readUint(buffer, 1, size, order)).toBe(value % 256 ** size);
      }),
    );
  });

  test("the CRCs give their published check values", () => {
    expect(bytes.crc32(bytes.fromByteString("123456789"))).toBe(0xcbf43926);
    expect(bytes.crc16Ccitt(bytes.fromByteString("123456789"))).toBe(0x31c3);
  });

  test.each(["md5", "sha1", "sha256", "sha384", "sha512"])("%s of a source equals Node's", (name) => {
    const data = new bytes.Random(1).bytes((1 << 20) + 5);
    expect(bytes.hexOfBytes(hash(name, bytes.sourceOf(data)))).toBe(createHash(name).update(data).digest("hex"));
  });
});

describe("sizes", () => {
  test.each([
    [618, "618 Bytes"],
    [1062, "1 KiB"],
    [93998, "91.8 KiB"],
    [(1 << 20) - 1, "1 MiB"],
    [2 ** 35, "32 GiB"],
  ])("%d prints as %s", (size, text) => expect(bytes.formatSize(size)).toBe(text));

  test("a typed size may have a unit", () => {
    expect(["4096", "0x1000", "4k", "4 KiB"].map(bytes.parseSize)).toEqual([4096, 4096, 4096, 4096]);
    expect(() => bytes.parseSize("4 apples")).toThrow('"4 apples" is not a size');
  });
});

describe("sources", () => {
  test("a read past the end names the file and the place", () => {
    const slice = bytes.sliceOf(bytes.sourceOf(Uint8Array.of(1, 2, 3, 4), "disk.img"), 1, 2);
    expect([...bytes.readAt(slice)]).toEqual([2, 3]);
    expect(() => bytes.readAt(slice, 1, 4)).toThrow(
      "disk.img: offset 0x1: 4 bytes are needed here, but it ends after 2",
    );
  });

  test("a folder in memory lists its directories", () => {
    const folder = bytes.folderOf({ "boot/Image": new Uint8Array(3), a: new Uint8Array(1) });
    expect(folder.list("/").map(({ name, kind }) => `${kind} ${name}`)).toEqual(["file a", "directory boot"]);
    expect(folder.open("/boot/../boot/Image").size).toBe(3);
    expect(folder.list("a")).toBeUndefined();
  });
});

describe("text files", () => {
  const text = "echo café – ok\nboot\n";
  const utf16 = (value) => Buffer.from(value, "utf16le");
  test.each([
    ["CRLF and a mark", Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`)],
    ["lone CRs", Buffer.from(text.replaceAll("\n", "\r"))],
    ["UTF-16", utf16(`\ufeff${text}`)],
    ["big-endian UTF-16 with no mark", utf16(text).swap16()],
    ["Windows-1252", Buffer.from(text.replace("–", "\x96"), "latin1")],
  ])("%s reads as the clean file", (_, saved) => expect(bytes.decodeTextFile(saved).text).toBe(text));

  test("a binary file is refused by line", () => {
    expect(() => bytes.decodeTextFile(Buffer.from("one line\nand a\0 second"), "x")).toThrow("x:2: expected text");
  });

  test("control characters cannot reach a terminal", () => {
    expect(bytes.printable("a\x1b[2J\r\n")).toBe("a\\x1b[2J\\r\n");
  });
});
