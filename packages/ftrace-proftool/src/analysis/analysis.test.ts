import fc from "fast-check";
import { expect, test } from "vitest";
import { BOOT, profileOf, randomCalls, SYMBOLS } from "../../test/traces.ts";
import { buildCallTree, compareTimes, functionTimes } from "../index.ts";
import { buildRepaired, framesOf } from "./call-tree.ts";

const timesOf = (profile) => functionTimes(buildCallTree(profile));
const rowsOf = (profile) => timesOf(profile).map(({ name, calls, self, total }) => `${name} ${calls} ${self} ${total}`);

test("each function has its calls, self time and total time", () => {
  expect(rowsOf(profileOf(BOOT))).toEqual(["read 2 40 40", "boot 1 5 6", "crc 2 5 5", "load 1 2 46", "main 1 1 53"]);
});

test("recursion counts once, and the counter may wrap", () => {
  expect(rowsOf(profileOf("1073741820 load 3 load 4 /load /load"))).toEqual(["load 2 7 7"]);
});

test("the time of an excluded function goes to its caller", () => {
  const filters = [
    { include: false, pattern: /r/ },
    { include: true, pattern: /crc/ },
  ];
  expect(rowsOf(profileOf(BOOT, { filters }))[0]).toBe("load 1 42 46");
});

test("the tight loop builds the same tree as the plain route", () => {
  fc.assert(
    fc.property(fc.nat(), (seed) => {
      const profile = profileOf(randomCalls(seed));
      expect([...buildCallTree(profile)]).toEqual([...framesOf(profile, buildRepaired(profile))]);
    }),
    { numRuns: 40 },
  );
});

test("a missing exit is made up for, with a warning at the record that shows it", () => {
  const profile = profileOf("main load 1 read 2 /load boot 4 /boot /main");
  expect(rowsOf(profile)).toEqual(["boot 1 4 4", "load 1 3 3", "main 1 0 7", "read 1 0 0"]);
  expect(profile.warnings).toMatchObject([{ kind: "unbalanced", offset: 32 + 3 * 12 }]);
});

test("a map from another build is named", () => {
  const shifted = SYMBOLS.map(({ name, address }, i) => ({ name, address: address + BigInt(i > 2 ? 16 : 0) }));
  const profile = profileOf(BOOT, { mapName: "old.map" }, shifted);
  timesOf(profile);
  expect(profile.warnings[0].message).toMatch(/^old.map is from another build: it lacks 3 of the 5 functions/);
});

test("a comparison puts the greatest loss first", () => {
  const after = BOOT.replace("30", "90").replace("boot 5", "boot 2");
  const changes = compareTimes(timesOf(profileOf(BOOT)), timesOf(profileOf(after)));
  expect(changes.map(({ name, slower }) => [name, slower])).toEqual([
    ["read", 60],
    ["boot", -3],
  ]);
});
