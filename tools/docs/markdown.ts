const cell = (text: string) => text.replaceAll("|", "\\|").replaceAll("\n", " ");

export const code = (text: string): string => `\`${text}\``;

export const block = (text: string): string => `\`\`\`text\n${text.trimEnd()}\n\`\`\``;

export function table(heads: readonly string[], rows: readonly (readonly string[])[]): string {
  return [heads, heads.map(() => "---"), ...rows].map((row) => `| ${row.map(cell).join(" | ")} |`).join("\n");
}

export function page(title: string, ...parts: string[]): string {
  return `${["<!-- Written by `npm run generate`. -->", `# ${title}`, ...parts].join("\n\n")}\n`;
}
