// The lines of a model's text: their colours, and their endings.

// One pattern serves DOT and JSON. It only chooses colours, and every character is kept whatever it matches.
const TOKEN = new RegExp(
  [
    /(?<comment>\/\/.*|\/\*[\s\S]*?(?:\*\/|(?![\s\S]))|^[ \t]*#.*)/,
    /(?<key>"[^"\n]*"(?=\s*:)|[\p{L}_][\p{L}\d_]*(?=[ \t]*=))/u,
    /(?<string>"(?:[^"\\]|\\[\s\S])*")/,
    /(?<keyword>(?:strict|digraph|subgraph|graph|node|edge|true|false|null)\b)/,
    /(?<number>\d*\.?\d+(?:[eE][-+]?\d+)?)/,
    /[\p{L}\d_]+|[\s\S]/u,
  ]
    .map((part) => part.source)
    .join("|"),
  "gmu",
);

/** Return each line as a list of `{kind, text}`. Plain text has no kind. */
export function colouredLines(text) {
  const lines = [[]];
  for (const match of text.matchAll(TOKEN)) {
    const kind = Object.keys(match.groups).find((name) => match.groups[name] !== undefined);
    for (const [index, piece] of match[0].split("\n").entries()) {
      if (index > 0) lines.push([]);
      const last = lines.at(-1).at(-1);
      if (last && last.kind === kind) last.text += piece;
      else lines.at(-1).push({ kind, text: piece });
    }
  }
  return lines;
}

/** Return the text as edited. A text area ends all lines with "\n", so each gets back the ending that it had. */
export function withEdit(original, edited) {
  if (!original.includes("\r")) return edited;
  const endings = original.match(/\r\n?|\n/g);
  const before = original.split(/\r\n?|\n/);
  const after = edited.split("\n");
  const firstChanged = after.findIndex((line, index) => line !== before[index]);
  const added = after.length - before.length;
  const ended = after.slice(0, -1).map((line, index) => {
    const place = firstChanged < 0 || index < firstChanged ? index : Math.max(firstChanged, index - added);
    return line + (endings[place] ?? endings[0]);
  });
  return ended.join("") + after.at(-1);
}
