import { deserialize, serialize } from 'node:v8';
import { SpooledList } from '../../intake/table/spool.js';

/** Plain data put aside on disk under a row's number, until that row's turn. */
export class Shelf<Value> {
  private readonly values = new SpooledList();
  private readonly places = new Map<number, number>();

  put(index: number, value: Value): void {
    this.places.set(index, this.values.push(serialize(value)));
  }

  take(index: number): Value | undefined {
    const place = this.places.get(index);
    this.places.delete(index);
    return place === undefined ? undefined : (deserialize(this.values.at(place)) as Value);
  }

  close(): void {
    this.values.close();
  }
}
