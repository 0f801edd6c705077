import { EXITED, type Interpreter } from "../hush/interpreter.ts";
import { Parser } from "../hush/parser.ts";
import type { Shell } from "../shell.ts";

/** The main loop. `onLine` hears of each line that is entered, and whether it repeats the one before. */
export async function runPrompt(
  shell: Shell,
  interpreter: Interpreter,
  onLine: (repeat: boolean) => void,
): Promise<never> {
  // What an empty line repeats: the last statement, with its lines joined by spaces.
  let last = "";

  const enter = async (prompt: string, first: boolean, deaf = false): Promise<string | undefined> => {
    const typed = await shell.readLine(prompt);
    if (typed === undefined && !deaf) shell.print("<INTERRUPT>\n");
    if (typed === undefined || shell.interrupted()) interpreter.repeatable = false;
    const repeat = first && typed === "" && interpreter.repeatable;
    onLine(repeat);
    if (!typed) return repeat ? last : deaf ? "" : typed;
    last = first ? typed : `${last} ${typed}`;
    if (first) interpreter.repeatable = true;
    else if (last.length + 2 >= shell.board.lineSize) interpreter.repeatable = false;
    return typed;
  };

  for (;;) {
    const firstLine = await enter(shell.board.prompt, true);
    if (firstLine === undefined) continue;
    await interpreter.within({ name: "console", kind: "console", text: firstLine }, async () => {
      for (let text = `${firstLine}\n`, told = 0; ; ) {
        const { steps, problems, problemsAtEnd, unfinished, openBrace } = new Parser(text, "typed").next(
          shell.env.get("IFS"),
        );
        const certain = problems.length - problemsAtEnd;
        interpreter.complain(problems.slice(told, certain));
        told = certain;
        if (!unfinished) {
          const result = steps ? await interpreter.runSteps(steps) : 1;
          if (result === EXITED) shell.print("exit not allowed from main input shell.\n");
          return result;
        }
        const more = await enter("> ", false, openBrace);
        if (more === undefined) return 1;
        text += `${more}\n`;
      }
    });
  }
}
