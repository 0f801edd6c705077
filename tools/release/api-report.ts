import { join, sep } from "node:path";
import ts from "typescript";
import { type Package, packages } from "../workspace.ts";
import { compilerOptions, declarations } from "./declarations.ts";

/** The workspace as its users' compilers see it: each source file holds only its declarations. */
function declaredProgram(): ts.Program {
  const texts = declarations();
  const host = ts.createCompilerHost(compilerOptions);
  host.readFile = (file) => texts.get(join(file)) ?? ts.sys.readFile(file);
  return ts.createProgram([...texts.keys()], compilerOptions, host);
}

function reportOf({ folder, manifest }: Package, program: ts.Program): string {
  const checker = program.getTypeChecker();
  const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });
  const resolve = (symbol: ts.Symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const statementsOf = (symbol: ts.Symbol) =>
    (symbol.declarations ?? [])
      .map((node): ts.Node => (ts.isVariableDeclaration(node) ? node.parent.parent : node))
      .filter((node) => node.parent && ts.isSourceFile(node.parent))
      .filter((node) => join(node.getSourceFile().fileName).startsWith(`${join(folder, "src")}${sep}`));

  const [exported, mentioned] = [new Set<ts.Symbol>(), new Set<ts.Symbol>()];
  const noteMentions = (node: ts.Node): void => {
    const symbol = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
    if (symbol && statementsOf(resolve(symbol)).length > 0) mentioned.add(resolve(symbol));
    node.forEachChild(noteMentions);
  };
  const print = (symbol: ts.Symbol) =>
    statementsOf(symbol)
      .map((node) => {
        noteMentions(node);
        return printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile());
      })
      .join("\n")
      .replace(/^(export )?(declare )?|^ +#private;\n|import\("[^"]*"\)\./gm, "")
      .replaceAll("    ", "  ");

  const sections = Object.entries(manifest.exports).map(([path, target]) => {
    const file = program.getSourceFile(join(folder, target["dryboot-source"]));
    const module = file && checker.getSymbolAtLocation(file);
    const lines = (module ? checker.getExportsOfModule(module) : [])
      .toSorted((a, b) => (a.name < b.name ? -1 : 1))
      .map((symbol) => {
        const own = resolve(symbol);
        exported.add(own);
        return own.name === symbol.name ? print(own) || `export { ${own.name} };` : `${symbol.name} = ${print(own)}`;
      });
    return [`// ${manifest.name}${path.slice(1)}`, ...lines].join("\n");
  });
  // Printing one may mention another, and a set's iterator visits those too.
  const behind: string[] = [];
  for (const symbol of mentioned) if (!exported.has(symbol)) behind.push(print(symbol));
  if (behind.length > 0) sections.push(["// Not exported, but reached through the above", ...behind.sort()].join("\n"));
  return `${sections.join("\n\n")}\n`;
}

/** Each package's public API as text, by the file that freezes it. */
export function apiReports(): Map<string, string> {
  const program = declaredProgram();
  return new Map(packages.map((own) => [`packages/${own.id}/api.txt`, reportOf(own, program)]));
}
