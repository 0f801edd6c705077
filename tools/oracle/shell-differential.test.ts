import { expect, test } from "vitest";
import { describeWith } from "#testing";
import { qemuNeeds } from "./qemu.ts";
import { compareShells } from "./shell-differential.ts";

describeWith(qemuNeeds(), "the shell beside U-Boot 2023.01 under QEMU", () => {
  test("400 random lines print the same", async () => {
    const { compared, mismatches } = await compareShells(400, 2);
    expect(mismatches).toEqual([]);
    expect(compared).toBeGreaterThan(400);
  });
});
