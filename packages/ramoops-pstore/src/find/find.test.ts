import { crc32, fromByteString, hexDump, Random } from "@dryboot/bytes";
import fc from "fast-check";
import { expect, test } from "vitest";
import { fuzz } from "#testing";
import { crashed, filesIn, kernelLog, PLAIN, read } from "../../test/crashes.ts";
import { capacityOf } from "../format/zone.ts";
import { formatCrashLogs, layOut, RamoopsWriter, readCrashLogs } from "../index.ts";

const sizeOrNone = fc.constantFrom(0, 0x800, 0x1000, 0x2000, 0x4000);
const layouts = fc
  .record({
    recordSize: fc.constantFrom(0x800, 0x1000, 0x2000, 0x4000),
    consoleSize: sizeOrNone,
    ftraceSize: sizeOrNone,
    pmsgSize: sizeOrNone,
    eccSize: fc.oneof(fc.constantFrom(0, 0, 16), fc.integer({ min: 2, max: 127 })),
    dumps: fc.integer({ min: 1, max: 6 }),
    sparePages: fc.nat(3),
  })
  .map(({ dumps, sparePages, ...sizes }) => {
    const least = dumps * sizes.recordSize + sizes.consoleSize + sizes.ftraceSize + sizes.pmsgSize;
    return { ...sizes, memSize: (Math.ceil(least / 4096) + sparePages) * 4096 };
  });

const kernels = fc.record({
  byteOrder: fc.constantFrom("little", "big"),
  compress: fc.constantFrom("deflate", "none"),
  cpus: fc.constantFrom(1, 2, 4),
  crashes: fc.integer({ min: 1, max: 3 }),
  lines: fc.integer({ min: 1, max: 150 }),
  seed: fc.nat(),
});

function regionAfter(parameters, { crashes, lines, seed, ...options }) {
  const region = new Uint8Array(parameters.memSize);
  const writer = new RamoopsWriter(region, parameters, options);
  for (let i = 0; i < crashes; i++) {
    const log = fromByteString(kernelLog(seed + i, lines));
    writer.console(log);
    writer.pmsg(fromByteString(`a note from user space, number ${i}\n`));
    writer.ftrace({ cpu: i % options.cpus, stamp: BigInt(i), ip: 0xffffffff81000010n, parent: 0xffffffff81000200n });
    writer.dump(i + 1 < crashes ? "Oops" : "Panic", log, 1e9 + i);
  }
  return region;
}

test("random layouts are found again, alone or amid other memory", () => {
  fc.assert(
    fc.property(layouts, kernels, fc.nat(4), (parameters, kernel, pages) => {
      const region = regionAfter(parameters, kernel);
      const dump = new Random(kernel.seed).bytes(region.length + 2 * pages * 4096);
      dump.set(region, pages * 4096);
      expect(filesIn(dump)).toEqual(filesIn(region, { settings: parameters }));
      expect(read(dump).regions).toMatchObject([{ offset: pages * 4096, parameters: { eccSize: parameters.eccSize } }]);
      expect(read(region, { settings: parameters }).warnings).toEqual([]);
    }),
    { numRuns: 80 },
  );
});

test("the last zone's size is worked out where the dump zones are uneven", () => {
  const parameters = { ...PLAIN, memSize: 0x10000, recordSize: 0x4000 };
  expect(read(crashed(parameters).region)).toMatchObject({ regions: [{ parameters }], warnings: [] });
});

/** Changes up to `most` bytes in each codeword of each zone. */
function damage(region, parameters, cpus, most, random) {
  const { eccSize } = parameters;
  const range = (start, length) => Array.from({ length }, (_, i) => start + i);
  for (const { offset, size } of layOut(parameters, cpus)) {
    const capacity = capacityOf(size, eccSize);
    const blocks = range(0, Math.ceil(capacity / 128)).map((i) => [
      ...range(offset + 12 + 128 * i, Math.min(128, capacity - 128 * i)),
      ...range(offset + 12 + capacity + i * eccSize, eccSize),
    ]);
    for (const places of [[...range(offset, 12), ...range(offset + size - eccSize, eccSize)], ...blocks]) {
      for (let left = random.below(most + 1); left > 0; left--) region[random.pick(places)] ^= 1 + random.below(255);
    }
  }
}

const protectedLayouts = layouts.filter(({ eccSize }) => eccSize > 0);
const withoutCounts = (files) =>
  Object.entries<string>(files).map(([name, text]) => [name, text.replace(/\nECC: .*\n$/, "")]);

test("damage within the ECC's strength is always repaired", () => {
  fc.assert(
    fc.property(protectedLayouts, kernels, (settings, kernel) => {
      const region = regionAfter(settings, kernel);
      const clean = withoutCounts(filesIn(region, { settings }));
      damage(region, settings, kernel.cpus, settings.eccSize >> 1, new Random(kernel.seed));
      expect(withoutCounts(filesIn(region, { settings }))).toEqual(clean);
    }),
    { numRuns: 30 },
  );
});

test("damage beyond it gives a result, with the layout given or not", () => {
  fc.assert(
    fc.property(protectedLayouts, kernels, (settings, kernel) => {
      const region = regionAfter(settings, kernel);
      damage(region, settings, kernel.cpus, settings.eccSize, new Random(kernel.seed));
      for (const options of [{ settings }, {}]) expect(formatCrashLogs(read(region, options))).not.toMatch(/[\0\x1b]/);
    }),
    { numRuns: 12 },
  );
});

test("fuzz: damaged regions give a result or a clean error", () => {
  const samples = [PLAIN, { ...PLAIN, eccSize: 16 }].flatMap((layout) =>
    ["none", "deflate"].map((compress) => regionAfter(layout, { crashes: 2, lines: 3, seed: 7, cpus: 2, compress })),
  );
  const attempt = (region) => {
    const random = new Random(crc32(region));
    const settings = random.pick([undefined, PLAIN, { memSize: random.below(0x9000) }, { eccSize: random.below(200) }]);
    expect(formatCrashLogs(read(region, { settings }))).not.toMatch(/[\0\x1b]/);
  };
  return fuzz(samples, attempt, { runs: 120 });
});

test("a record that the dump's end cuts short is marked, and nothing is made up for its rest", () => {
  const { region, text } = crashed(PLAIN, { compress: "none" });
  const files = filesIn(region.subarray(0, 500));
  expect(Object.keys(files)).toEqual(["dmesg-ramoops-0.salvaged"]);
  const kept = files["dmesg-ramoops-0.salvaged"];
  expect(kept.length).toBeGreaterThan(400);
  expect(kept).toBe(text.slice(0, kept.length));
});

test("an ftrace zone that claims more than the dump holds gives no calls", () => {
  const { region } = crashed();
  new DataView(region.buffer).setUint32(0x6000 + 8, 1 << 20, true);
  const { records, warnings } = read(region.subarray(0, 0x7000));
  expect(records.map(({ name }) => name)).toEqual(["dmesg-ramoops-0"]);
  expect(warnings).toEqual([expect.stringContaining("the dump ends at offset 0x7000")]);
});

test.each([0x300_0000, 0x300_0003])("a region at %d is found in a large dump", (offset) => {
  const { region, text } = crashed();
  const ram = {
    size: 80 << 20,
    readInto(at, target) {
      target.fill(0);
      if (at < offset + region.length && at + target.length > offset)
        target.set(region.subarray(Math.max(0, at - offset), at + target.length - offset), Math.max(0, offset - at));
    },
  };
  const { regions, records } = readCrashLogs(ram);
  expect([regions[0].offset, new TextDecoder().decode(records[0].contents)]).toEqual([offset, text]);
});

test.each([
  [1, "little"],
  [4, "little"],
  [4, "big"],
  [8, "little"],
] as const)("`md` output of width %d from a %s-endian board is read from a serial log", (width, order) => {
  const { region, text } = crashed(PLAIN, { byteOrder: order });
  const shown = `=> md 80000000 4\n${hexDump(new Uint8Array(16), { address: 0x8000_0000 })}=> md 30000000 2000\n${hexDump(region, { address: 0x3000_0000, width, order })}=> `;
  const log = fromByteString(shown.replaceAll("\n", "\r\n[12:00:01] "));
  expect([read(log).base, filesIn(log)]).toEqual([0x3000_0000, { "dmesg-ramoops-0": text }]);
});

test("lines that a serial log lost are named", () => {
  const shown = hexDump(crashed().region, { address: 0x3000_0000, width: 4 }).replace(/^30000f00.*\n/m, "");
  expect(read(fromByteString(shown)).warnings).toEqual([expect.stringMatching(/lacks 16 bytes .* 0x30000f00/)]);
});

test("noise, zeros and a stray signature are not zones", () => {
  const code = new Random(1).bytes(1 << 16);
  code.set(fromByteString("DBGC\0\0\0\0\0\0\0\0"), 0x1240);
  for (const dump of [code, new Uint8Array(4096), new Uint8Array()]) expect(read(dump).regions).toEqual([]);
});
