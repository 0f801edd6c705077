export interface Options {
  /** The letters that were given, in order. */
  readonly letters: string;
  /** The argument of the letter that takes one. */
  readonly value?: string;
  readonly operands: readonly string[];
}

/** Splits `-ab -c x y` after `argv[0]`. `valued` is a letter that takes the next word. Nothing for an unknown letter. */
export function parseOptions(argv: readonly string[], known: string, valued?: string): Options | undefined {
  let letters = "";
  let value: string | undefined;
  let index = 1;
  for (; argv[index]?.startsWith("-"); index++) {
    for (const letter of argv[index]?.slice(1) ?? "") {
      if (!known.includes(letter)) return undefined;
      letters += letter;
      if (letter !== valued) continue;
      value = argv[++index];
      if (value === undefined) return undefined;
      break;
    }
  }
  return { letters, value, operands: argv.slice(index) };
}
