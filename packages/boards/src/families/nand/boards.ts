import { genericArm64 } from "../../builtin/generic.ts";
import type { BoardDescription } from "../../description.ts";

export const boards: readonly BoardDescription[] = [
  {
    ...genericArm64,
    name: "generic-nand",
    about: "A 64-bit Arm board that keeps its environment and a kernel in raw NAND",
    nand: [{ size: 256 << 20, ecc: "bch8" }],
    environment: {
      size: 0x20000,
      redundant: true,
      store: { type: "nand", offset: 0x200000, redundantOffset: 0x280000, range: 0x80000 },
      defaults: {
        ...genericArm64.environment?.defaults,
        board: "generic-nand",
        board_name: "generic-nand",
        mtdids: "nand0=flash",
        mtdparts: "flash:2m(u-boot),1m(env),32m(kernel),-(ubi)",
        bootcmd: "nboot $loadaddr kernel && bootm",
      },
    },
  },
];

export const additions: Readonly<Record<string, Partial<BoardDescription>>> = {
  sandbox: { nand: [{ size: 128 << 20, pageSize: 2048, oobSize: 64, blockSize: 128 << 10, refusesRewrites: true }] },
};
