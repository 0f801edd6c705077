import { concatBytes, fromByteString } from "@dryboot/bytes";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { fuzz } from "#testing";
import { BOOT, bytesOf, collect, profileOf, randomCalls, SYMBOLS } from "../../test/traces.ts";
import {
  buildCallTree,
  formatSystemMap,
  parseFilters,
  parseSystemMap,
  writeFlameGraph,
  writeFtraceText,
  writePerfetto,
  writeTraceDat,
} from "../index.ts";

const FORMATS = ["versioned", "legacy32", "legacy64"] as const;

describe("a trace", () => {
  test("is recognised in each format and byte order, and after a function list", () => {
    const encodings = fc.record({ format: fc.constantFrom(...FORMATS), byteOrder: fc.constantFrom("little", "big") });
    fc.assert(
      fc.property(
        encodings,
        fc.nat(),
        fc.integer({ min: 2, max: 60 }),
        fc.boolean(),
        (encoding, seed, count, listed) => {
          const calls = randomCalls(seed, count);
          const collector = collect(calls, encoding);
          const lists = [...(listed ? [collector.listFunctions().bytes] : []), collector.listCalls().bytes];
          const profile = profileOf(concatBytes(lists));
          expect(profile.trace).toMatchObject(encoding);
          expect([[...buildCallTree(profile)], profile.warnings]).toEqual([[...buildCallTree(profileOf(calls))], []]);
        },
      ),
      { numRuns: 150 },
    );
  });

  test("that is cut gives its start, and the offset", () => {
    const profile = profileOf(
      collect(BOOT)
        .listCalls()
        .bytes.subarray(0, 32 + 12 * 4 + 5),
    );
    expect([...buildCallTree(profile)].map(({ name }) => name)).toEqual(["main", "load", "read"]);
    expect(profile.warnings).toMatchObject([{ kind: "cut", offset: 80 }, { kind: "unfinished" }]);
  });

  test("is not found in other files", () => {
    for (const bytes of [new Uint8Array(), new Uint8Array(99), fromByteString(formatSystemMap(SYMBOLS))])
      expect(() => profileOf(bytes)).toThrow("calls.bin: offset 0x0: expected the calls");
  });
});

test("a map gives its functions in order, however it was saved", () => {
  const map = "\ufeff00002000 t second \r\n         U puts\r\n00001000 T first\r\n00003000 D data";
  expect(parseSystemMap(Buffer.from(map, "utf16le"))).toEqual([
    { address: 0x1000n, name: "first" },
    { address: 0x2000n, name: "second" },
  ]);
  expect(parseSystemMap(fromByteString("10 T a\x1b[2J"))[0].name).toBe("a\\x1b[2J");
  expect(() => parseSystemMap(fromByteString("10 T a\nMemory map"), "u-boot.map")).toThrow("u-boot.map:2: expected");
});

test.each([
  ["^dm_\\(scan\\|init\\)$", "dm_init", "dm_initr"],
  ["a+b", "a+b", "aab"],
  ["^[[:digit:]]\\{2\\}", "12x", "1x2"],
  ["*x", "*x", "x"],
])("the filter %s is a basic expression", (pattern, matching, other) => {
  const [filter] = parseFilters(fromByteString(`# comment\nexclude-func ${pattern}\n`));
  expect([filter.include, filter.pattern.test(matching), filter.pattern.test(other)]).toEqual([false, true, false]);
});

function convert(trace, map, filters) {
  const profile = profileOf(trace, { filters: parseFilters(filters) }, parseSystemMap(map));
  JSON.parse(new TextDecoder().decode(bytesOf((sink) => writePerfetto(profile, sink))));
  bytesOf((sink) => {
    writeFlameGraph(buildCallTree(profile), sink);
    writeFtraceText(profile, sink);
    writeTraceDat(profile, "funcgraph", sink);
  });
}

describe("damaged input gives a result or a clean error", () => {
  const traces = FORMATS.map((format, seed) => collect(randomCalls(seed, 20), { format }).listCalls().bytes);
  const map = fromByteString(formatSystemMap(SYMBOLS));
  const filters = fromByteString("exclude-func \\(^c[a-z]*\\)$\n");

  test("fuzz: traces", () => {
    for (const trace of traces) convert(trace, map, filters);
    return fuzz(traces, (damaged) => convert(damaged, map, filters));
  });
  test("fuzz: maps", () => fuzz([map], (damaged) => convert(traces[0], damaged, filters)));
  test("fuzz: filters", () => fuzz([filters], (damaged) => convert(traces[0], map, damaged)));
});
