import { hex } from "@dryboot/bytes";
import { Bo, branchTarget, crfD, crfS, crm, fm, me, rA, rB, rC, rD, simm, spr, uimm } from "./fields.ts";
import { decode } from "./table.ts";

type Operand = (word: number, address: number) => string | number;

const prefixed = (prefix: string, field: (word: number) => number) => (word: number) => prefix + field(word);

// biome-ignore format: related operands share a line
const OPERANDS: Readonly<Record<string, Operand>> = {
  rD: prefixed("r", rD), rA: prefixed("r", rA), rB: prefixed("r", rB),
  fD: prefixed("f", rD), fA: prefixed("f", rA), fB: prefixed("f", rB), fC: prefixed("f", rC),
  crfD: prefixed("cr", crfD), crfS: prefixed("cr", crfS), crbD: rD, crbA: rA, crbB: rB, crm,
  d: simm, simm, uimm, sh: rB, mb: rC, me, to: rD, bo: rD, bi: rA, spr, fm, field: crfD,
  nb: (word) => rB(word) || 32,
  sr: (word) => rA(word) & 15,
  imm: (word) => rB(word) >> 1,
  target: (word, address) => `0x${hex(branchTarget(word, address) >>> 0)}`,
};

const CONDITIONS = ["ge", "le", "ne", "ns", "lt", "gt", "eq", "so"];
const USER_SPRS: Readonly<Record<number, string>> = { 1: "xer", 8: "lr", 9: "ctr" };

function simplifyBranch(name: string, word: number): [string, string] | undefined {
  const [bo, bi] = [rD(word), rA(word)];
  const [via, target] = [name.slice(2), name === "bc" ? "target" : ""];
  if (!(bo & Bo.KEEP_CTR)) return bo & Bo.ALWAYS ? [`${bo & Bo.IF_ZERO ? "bdz" : "bdnz"}${via}`, target] : undefined;
  if (bo & Bo.ALWAYS) return via ? [`b${via}`, ""] : undefined;
  const condition = CONDITIONS[(bo & Bo.IF_TRUE ? 4 : 0) + (bi & 3)];
  return [`b${condition}${via}`, [bi > 3 && "crfS", target].filter(Boolean).join(",")];
}

/** The short name and operands that people know an instruction by. */
function simplify(name: string, word: number): [string, string] | undefined {
  if (word === 0x60000000) return ["nop", ""];
  if (name.startsWith("bc")) return simplifyBranch(name, word);
  if ((name === "addi" || name === "addis") && rA(word) === 0) return [name.replace("add", "l"), "rD,simm"];
  if (name === "or" && rD(word) === rB(word)) return ["mr", "rA,rD"];
  const register = name.endsWith("spr") && USER_SPRS[spr(word)];
  return register ? [name.replace("spr", register), "rD"] : undefined;
}

/** An instruction as GNU's assembler takes it. `address` is where it lies. */
export function disassemble(word: number, address = 0): string {
  const instruction = decode(word);
  if (!instruction) return `.long   0x${hex(word >>> 0, 8)}`;
  const [name, operands] = simplify(instruction.name, word) ?? [instruction.name, instruction.operands];
  const suffix = instruction.suffixes.map(([bit, letter]) => (word & bit ? letter : "")).join("");
  const values = operands.replace(/\w+/g, (operand) => String(OPERANDS[operand]?.(word, address)));
  return `${(name + suffix).padEnd(7)} ${values}`.trimEnd();
}
