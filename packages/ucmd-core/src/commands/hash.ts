import { hex, hexOfBytes } from "@dryboot/bytes";
import { type Command, FAILURE, type Status, SUCCESS, USAGE } from "../command.ts";
import { parseHex } from "../numbers.ts";
import type { Shell } from "../shell.ts";

/** The sum to verify against: at `*address`, given in full, or in a variable. */
function expectedSum(shell: Shell, text: string, size: number): string | undefined {
  if (text.startsWith("*")) return hexOfBytes(shell.memory.read(shell.parseAddress(text.slice(1)), size));
  const digits = text.length === 2 * size ? text : shell.env.get(text);
  if (digits?.length === 2 * size) return digits.replace(/../gs, (pair) => hex(parseHex(pair), 2));
  shell.print(`Expected ${2 * size} hex digits in env var\n`);
  return undefined;
}

/** `operands` are the address, the length, and where the sum goes or what it is checked against. */
async function runHash(shell: Shell, algorithm: string, verify: boolean, operands: readonly string[]): Promise<Status> {
  const [where, lengthText, target] = operands;
  if (lengthText === undefined || (verify && target === undefined)) return USAGE;
  const { hash, isHashName } = await import("@dryboot/bytes/hash");
  if (!isHashName(algorithm)) {
    shell.print(`Unknown hash algorithm '${algorithm}'\n`);
    return USAGE;
  }
  const [address, length] = [shell.parseAddress(where), shell.parseAddress(lengthText)];
  shell.memory.use(address, length, `the input of ${algorithm}`);
  const sum = hash(algorithm, shell.memory.source(address, length));
  const last = BigInt.asUintN(shell.board.wordBits, BigInt(address) + BigInt(length) - 1n);
  const line = `${algorithm} for ${hex(address, 8)} ... ${hex(last, 8)} ==> ${hexOfBytes(sum)}`;
  if (!verify) {
    shell.print(`${line}\n`);
    if (target?.startsWith("*")) shell.memory.write(shell.parseAddress(target.slice(1)), sum);
    else if (target !== undefined) shell.env.set(target, hexOfBytes(sum));
    return SUCCESS;
  }
  const expected = expectedSum(shell, target ?? "", sum.length);
  if (expected === hexOfBytes(sum)) return SUCCESS;
  shell.print(
    expected ? `${line} != ${expected} ** ERROR **\n` : `ERROR: ${target} does not contain a valid ${algorithm} sum\n`,
  );
  return FAILURE;
}

function sumCommand(name: string, algorithm: string): Command {
  // Only crc32 takes a bare address, not a variable, as the place for its result.
  const bareAddress = name === "crc32";
  return {
    name,
    maxArgs: 5,
    repeatable: true,
    usage: `compute or verify the ${algorithm} of memory`,
    help: `address length [${bareAddress ? "address" : "variable | *address"}]\n${name} -v address length sum | variable | *address`,
    run(shell, argv) {
      if (argv[1] === "-v") return runHash(shell, algorithm, true, argv.slice(2));
      return runHash(
        shell,
        algorithm,
        false,
        argv.slice(1).map((text, i) => (bareAddress && i === 2 ? `*${text}` : text)),
      );
    },
  };
}

export const hashCommands: readonly Command[] = [
  sumCommand("crc32", "crc32"),
  sumCommand("md5sum", "md5"),
  sumCommand("sha1sum", "sha1"),
  {
    name: "hash",
    maxArgs: 6,
    repeatable: true,
    usage: "compute or verify a digest of memory",
    help: `algorithm address length [variable | *address]
hash -v algorithm address length sum | variable | *address
    algorithms: md5 sha1 sha256 sha384 sha512 crc16-ccitt crc32`,
    run(shell, argv) {
      const verify = argv[1] === "-v";
      const [algorithm = "", ...operands] = argv.slice(verify ? 2 : 1);
      return runHash(shell, algorithm.toLowerCase(), verify, operands);
    },
  },
];
