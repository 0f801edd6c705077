import { hex } from "@dryboot/bytes";
import type { Cpu603e } from "../cpu.ts";
import { type RegisterName, registerNames } from "../model/named-registers.ts";

/** A register as GDB sees it. Values are in hexadecimal. */
interface TargetRegister {
  readonly name: string;
  readonly feature: string;
  readonly digits: number;
  readonly type: string;
  get(cpu: Cpu603e): string;
  set(cpu: Cpu603e, value: string): void;
}

const [CORE, FPU, SYSTEM] = ["org.gnu.gdb.power.core", "org.gnu.gdb.power.fpu", "dryboot.603e.supervisor"];

const word =
  (feature: string) =>
  (name: RegisterName): TargetRegister => ({
    name,
    feature,
    digits: 8,
    type: name === "pc" || name === "lr" ? "code_ptr" : "uint32",
    get: (cpu) => hex(cpu.get(name), 8),
    set: (cpu, value) => cpu.set(name, Number.parseInt(value, 16)),
  });

const float = (_: unknown, number: number): TargetRegister => ({
  name: `f${number}`,
  feature: FPU,
  digits: 16,
  type: "ieee_double",
  get: (cpu) => hex(cpu.getFpr(number), 16),
  set: (cpu, value) => cpu.setFpr(number, BigInt(`0x${value}`)),
});

/** What `g` and `G` carry, in the order that a GDB with no target description expects too. */
export const USER_REGISTERS: readonly TargetRegister[] = [
  ...Array.from({ length: 32 }, (_, number) => word(CORE)(`r${number}`)),
  ...Array.from({ length: 32 }, float),
  ...(["pc", "msr", "cr", "lr", "ctr", "xer"] as const).map(word(CORE)),
  word(FPU)("fpscr"),
];

/** By GDB's number. */
export const TARGET_REGISTERS: readonly TargetRegister[] = [
  ...USER_REGISTERS,
  ...registerNames.filter((name) => USER_REGISTERS.every((user) => user.name !== name)).map(word(SYSTEM)),
];

export function describeTarget(): string {
  const features = [CORE, FPU, SYSTEM].map((wanted) => {
    const group = wanted === SYSTEM ? ' group="system" save-restore="no"' : "";
    const registers = TARGET_REGISTERS.map(({ name, feature, digits, type }, number) =>
      feature === wanted
        ? `<reg name="${name}" bitsize="${4 * digits}" type="${type}" regnum="${number}"${group}/>`
        : "",
    );
    return `<feature name="${wanted}">${registers.join("")}</feature>`;
  });
  return `<?xml version="1.0"?><target><architecture>powerpc:common</architecture>${features.join("")}</target>`;
}
