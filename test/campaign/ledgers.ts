import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import Sqlite from 'libsql';
import pg from 'pg';
import { Ledger } from '../../src/ledger/ledger.js';
import { inNoTime, simulatedTime } from './simulation.js';

// A new ledger on either engine, with the campaign's own way in: to read it, and to break it.

export async function sqliteLedger(home, clock) {
  const location = join(home, 'ledger.db');
  await (await Ledger.open(location, '', clock)).close();
  const db = new Sqlite(location);
  const trigger = (verb) =>
    `create trigger frozen_${verb} before ${verb} on operations begin select raise(abort, 'disk full'); end;`;
  return {
    location,
    /** SQLite has no clock of its own, so a wrong clock on the machine is the ledger's too. */
    hasOwnClock: false,
    records: async () => db.prepare('select * from operations order by id').all(),
    freeze: async () => db.exec(trigger('insert') + trigger('update')),
    lock: async () => db.exec('begin immediate'),
    async mend() {
      if (db.inTransaction) db.exec('rollback');
      db.exec('drop trigger if exists frozen_insert; drop trigger if exists frozen_update;');
    },
    close: async () => db.close(),
  };
}

export async function postgresLedger(server, clock) {
  const leaveSimulation = bringPgIntoSimulation();
  const schema = `campaign_${randomUUID().replaceAll('-', '')}`;
  const url = new URL(server);
  url.searchParams.set('options', `-c search_path=${schema} -c synchronous_commit=off`);
  const db = new pg.Client(url.href);
  await inNoTime(db.connect());
  await db.query(`create schema ${schema};
    create function fail() returns trigger language plpgsql as
      $$ begin raise 'made to fail' using errcode = tg_argv[0]; end $$`);
  await (await Ledger.open(url.href, '', clock)).close();
  const failWith = (code) => () =>
    db.query(
      `create trigger frozen before insert or update on operations execute function fail('${code}')`,
    );
  return {
    location: url.href,
    hasOwnClock: true,
    records: async () => (await db.query('select * from operations order by id')).rows,
    freeze: failWith('disk_full'),
    // A real lock would be waited for in real time.
    lock: failWith('lock_not_available'),
    mend: () => db.query('drop trigger if exists frozen on operations'),
    async close() {
      await db.query(`drop schema ${schema} cascade`).finally(() => db.end());
      leaveSimulation();
    },
  };
}

/** Queries go to the real server, but take no simulated time, and read the simulated clock. */
function bringPgIntoSimulation() {
  const { query } = pg.Client.prototype;
  const pool = Object.getPrototypeOf(pg.Pool.prototype);
  const { connect, end } = pool;
  pg.Client.prototype.query = function (text, values) {
    const now = `to_timestamp(${simulatedTime.now() / 1000})`;
    return inNoTime(query.call(this, text.replaceAll('clock_timestamp()', now), values));
  };
  pool.connect = function () {
    return inNoTime(connect.call(this));
  };
  pool.end = function () {
    return inNoTime(end.call(this));
  };
  return () => {
    Object.assign(pg.Client.prototype, { query });
    Object.assign(pool, { connect, end });
  };
}
