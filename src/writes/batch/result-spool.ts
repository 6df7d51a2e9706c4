import { deserialize, serialize } from 'node:v8';
import { SpooledList } from '../../intake/table/spool.js';
import { NumberList } from '../../support/compact.js';

/** Plain data put aside on disk under a row's number, until that row's turn. */
export class ResultSpool<Value> {
  private readonly values = new SpooledList();
  /** By row: the value's place plus one. */
  private readonly places = new NumberList();

  put(index: number, value: Value): void {
    this.places.set(index, this.values.push(serialize(value)) + 1);
  }

  get(index: number): Value | undefined {
    const place = this.places.at(index);
    return place === 0 ? undefined : (deserialize(this.values.at(place - 1)) as Value);
  }

  close(): void {
    this.values.close();
  }
}
