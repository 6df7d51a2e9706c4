// Runs one benchmark on one build, and sends its figures to bench/run.js. Each has a process of
// its own, because a parent that an earlier benchmark has made large is slower to start children.
import { createTools } from './tools.js';

const [name, folder] = process.argv.slice(2);
const tools = createTools(folder);
for (const signal of ['SIGINT', 'SIGTERM']) {
  process.once(signal, () => tools.close().finally(() => process.exit(130)));
}
try {
  const { default: run } = await import(`../${name}.js`);
  process.send(await run(tools));
} finally {
  await tools.close();
}
