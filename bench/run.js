// Runs every benchmark in this folder, or those whose names start with the arguments.
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { createTools } from './tools.js';

const wanted = process.argv.slice(2);
const files = readdirSync(new URL('.', import.meta.url))
  .filter((file) => file.endsWith('.js') && !['run.js', 'tools.js'].includes(file))
  .filter((file) => wanted.length === 0 || wanted.some((name) => file.startsWith(name)));

console.log(
  `Node ${process.version}, ${process.platform} ${process.arch}, ${cpus().length} × ${cpus()[0]?.model}`,
);
for (const file of files) {
  console.log(`\n${file.replace('.js', '')}`);
  const tools = createTools();
  try {
    const { default: run } = await import(`./${file}`);
    for (const { name, value, unit = '', target, met } of await run(tools)) {
      const figure = `${typeof value === 'number' ? Number(value.toPrecision(4)) : value} ${unit}`;
      const verdict = target ? `${met ? 'meets' : 'MISSES'} ${target}` : '';
      console.log(`  ${name.padEnd(52)} ${figure.padEnd(16)} ${verdict}`.trimEnd());
      if (target && !met) process.exitCode = 1;
    }
  } finally {
    await tools.close();
  }
}
