/** Maps with up to `limit` calls under way, and yields the results in the order of the input. */
export async function* mapInOrder<Input, Output>(
  inputs: Iterable<Input> | AsyncIterable<Input>,
  limit: number,
  map: (input: Input) => Promise<Output>,
): AsyncGenerator<Output> {
  const underWay: Promise<Output>[] = [];
  try {
    for await (const input of inputs) {
      const output = map(input);
      // It is awaited in its turn; until then its failure must not count as unhandled.
      output.catch(() => undefined);
      underWay.push(output);
      if (underWay.length >= limit) yield await (underWay.shift() as Promise<Output>);
    }
    for (let next = underWay.shift(); next; next = underWay.shift()) yield await next;
  } finally {
    await Promise.allSettled(underWay);
  }
}

export async function collect<T>(items: AsyncIterable<T>): Promise<T[]> {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}
