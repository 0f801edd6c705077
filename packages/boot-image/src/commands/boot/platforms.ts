import type { Architecture, Shell } from "@dryboot/ucmd-core";
import type { FlatTree } from "../../format/tree/flat-tree.ts";

/** What U-Boot's boot code does differently on one architecture. */
export interface Platform {
  /** What images call it. */
  readonly arch: string;
  /** Another architecture whose legacy kernels it starts too. */
  readonly alsoRuns?: string;
  readonly maxKernelSize: number;
  readonly commands: readonly ("booti" | "bootz")[];
  /** It writes its RAM banks into the tree's /memory. */
  readonly fixesMemory?: boolean;
  /** What it prints, and then does, when it has no tree or cannot fix it up. Without them it goes on, or fails. */
  readonly fatal?: { readonly noTree?: string; readonly badTree: string; readonly outcome: "reset" | "hang" };
  /** `bootm cmdline` and `bootm bdt` are not errors. */
  readonly allowsBoardInfoSteps?: boolean;
  readonly boardFixup?: (tree: FlatTree) => void;
}

const ARM = {
  fixesMemory: true,
  fatal: {
    noTree: "FDT and ATAGS support not compiled in\n\nresetting ...\n",
    badTree: "FDT creation failed!\nresetting ...\n",
    outcome: "reset",
  },
} as const;

const HANG = "### ERROR ### Please RESET the board ###\n";
const HANGS = { badTree: `FDT creation failed! hanging...${HANG}`, outcome: "hang" } as const;

const PLATFORMS: Record<Architecture, Platform> = {
  sandbox: {
    arch: "sandbox",
    maxKernelSize: 8 << 20,
    commands: ["booti", "bootz"],
    allowsBoardInfoSteps: true,
    boardFixup: (tree) => tree.addReservation(0xd02000, 0x4000),
  },
  arm: { ...ARM, arch: "arm", maxKernelSize: 8 << 20, commands: ["bootz"] },
  arm64: { ...ARM, arch: "arm64", alsoRuns: "arm", maxKernelSize: 128 << 20, commands: ["booti"] },
  riscv64: {
    arch: "riscv",
    maxKernelSize: 128 << 20,
    commands: ["booti"],
    fixesMemory: true,
    fatal: { ...HANGS, noTree: `Device tree not found or missing FDT support\n${HANG}` },
  },
  x86: { arch: "x86", alsoRuns: "x86_64", maxKernelSize: 16 << 20, commands: [], fatal: HANGS },
  powerpc: { arch: "powerpc", maxKernelSize: 128 << 20, commands: [], fixesMemory: true, allowsBoardInfoSteps: true },
};

export const platformFor = (architecture: Architecture): Platform => PLATFORMS[architecture];
export const platformOf = (shell: Shell): Platform => PLATFORMS[shell.board.architecture];
export const isSandbox = (shell: Shell): boolean => shell.board.architecture === "sandbox";
