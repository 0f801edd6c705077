import { builtinBoards } from "@dryboot/boards";
import { InputError } from "@dryboot/bytes";
import { ubootVersions } from "@dryboot/ucmd-core";
import { Bench } from "./bench.ts";
import { stopJobs } from "./jobs.ts";

const bench = new Bench();

/** Each view's half in the worker. It is loaded when first called, and made once, so it may keep what it has read. */
const SERVICES = {
  bench: async () => bench,
  catalogue: async () => ({
    list: () => ({ boards: builtinBoards.map(({ name, about }) => ({ name, about })), versions: ubootVersions }),
  }),
  jobs: async () => ({ stop: stopJobs }),
  scripts: async () => new (await import("./scripts.ts")).Scripts(bench),
  sweeps: async () => new (await import("./sweeps.ts")).Sweeps(bench),
  flash: async () => new (await import("./flash.ts")).BoardFlash(bench),
  hardware: async () => new (await import("./hardware.ts")).Hardware(bench),
  profiler: async () => new (await import("./profiler.ts")).Profiler(bench),
  samples: async () => (await import("./samples.ts")).samples,
  files: async () => (await import("./files.ts")).files,
  dump: async () => new (await import("./dump.ts")).Dump(),
  crash: async () => (await import("./crash.ts")).crash,
  trace: async () => new (await import("./trace.ts")).Trace(),
};

export type Services = { [Name in keyof typeof SERVICES]: Awaited<ReturnType<(typeof SERVICES)[Name]>> };

const made = new Map<keyof Services, Promise<object>>();

export const api = {
  async call(name: keyof Services, method: string, ...args: unknown[]): Promise<unknown> {
    const service = made.get(name) ?? SERVICES[name]();
    made.set(name, service);
    try {
      const target = await service;
      return await Reflect.apply(Reflect.get(target, method), target, args);
    } catch (error) {
      const known = error instanceof InputError || (error instanceof Error && error.name === "Stopped");
      throw known ? error : new Error(`internal error: ${error}. This is a fault in dryboot.`);
    }
  },
};
