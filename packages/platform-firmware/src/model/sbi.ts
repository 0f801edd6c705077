/** The extensions of the RISC-V Supervisor Binary Interface. `legacy` is the nine calls of version 0.1. */
export const SBI_EXTENSIONS = {
  legacy: [0, 1, 2, 3, 4, 5, 6, 7, 8],
  base: [0x10],
  time: [0x5449_4d45],
  ipi: [0x73_5049],
  rfence: [0x5246_4e43],
  hsm: [0x48_534d],
  srst: [0x5352_5354],
  pmu: [0x50_4d55],
  dbcn: [0x4442_434e],
  susp: [0x5355_5350],
  cppc: [0x4350_5043],
  nacl: [0x4e41_434c],
  sta: [0x53_5441],
  sse: [0x53_5345],
  fwft: [0x4657_4654],
  dbtr: [0x4442_5452],
  mpxy: [0x4d50_5859],
} as const;

export const BASE_FUNCTIONS = {
  specVersion: 0,
  implementation: 1,
  implementationVersion: 2,
  probe: 3,
  vendor: 4,
  architecture: 5,
  machine: 6,
} as const;

export const NOT_SUPPORTED = -2;

export interface SbiSpec {
  /** Of the specification, such as `2.0`. Version 0.1 has no base extension. */
  readonly version: string;
  /** 1 for OpenSBI. */
  readonly implementation: number;
  readonly implementationVersion?: number;
  /** The core's mvendorid, marchid and mimpid. */
  readonly vendorId?: number;
  readonly archId?: number;
  readonly impId?: number;
  /** Beside the base. */
  readonly extensions?: readonly (keyof typeof SBI_EXTENSIONS)[];
}

/** The firmware below U-Boot, as far as its base extension: it says what it is and what it offers. */
export class Sbi {
  readonly #spec: SbiSpec;

  constructor(spec: SbiSpec) {
    this.#spec = spec;
  }

  /** An `ecall` with a7, a6 and a0. The results are a0 and a1. */
  call(extension: number, func: number, argument = 0): { error: number; value: number } {
    const {
      version,
      implementation,
      implementationVersion = 0,
      vendorId = 0,
      archId = 0,
      impId = 0,
      extensions = [],
    } = this.#spec;
    const [major = 0, minor = 0] = version.split(".").map(Number);
    const offered = ["base" as const, ...extensions].some((name) => SBI_EXTENSIONS[name].some((id) => id === argument));
    const answers = [
      major * 2 ** 24 + minor,
      implementation,
      implementationVersion,
      Number(offered),
      vendorId,
      archId,
      impId,
    ];
    const value = extension === SBI_EXTENSIONS.base[0] && (major > 0 || minor > 1) ? answers[func] : undefined;
    return value === undefined ? { error: NOT_SUPPORTED, value: 0 } : { error: 0, value };
  }
}
