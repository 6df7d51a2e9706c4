import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import type { Host } from '../core/host.js';

export interface Paths {
  settings: string;
  ledger: string;
  cache: string;
  /** The sandbox's purchases, and its own ledger beside them. */
  sandboxState: string;
  sandboxLedger: string;
  gcloudCredentials: string;
}

type Machine = Pick<Host, 'env' | 'cwd' | 'platform'>;

export function locatePaths(machine: Machine): Paths {
  const { env, platform } = machine;
  const { config, data, cache } = locateFolders(machine);
  const gcloudParent = platform === 'win32' ? roaming(machine) : join(home(machine), '.config');
  return {
    settings: join(config, 'settings.json'),
    ledger: join(data, 'ledger.db'),
    cache,
    sandboxState: join(data, 'sandbox', 'state.db'),
    sandboxLedger: join(data, 'sandbox', 'ledger.db'),
    gcloudCredentials: join(
      env.CLOUDSDK_CONFIG || join(gcloudParent, 'gcloud'),
      'application_default_credentials.json',
    ),
  };
}

/** An absolute path for one that the user gave. No shell expands `~` in a settings file. */
export function resolvePath(machine: Machine, path: string): string {
  return /^~[\\/]/.test(path) ? join(home(machine), path.slice(2)) : resolve(machine.cwd, path);
}

function locateFolders(machine: Machine): Record<'config' | 'data' | 'cache', string> {
  const { env, platform } = machine;
  const allIn = (folder: string) => ({
    config: folder,
    data: folder,
    cache: join(folder, 'cache'),
  });
  if (env.PLAYBILL_HOME) return allIn(resolvePath(machine, env.PLAYBILL_HOME));
  const under = (...folders: string[]) => join(home(machine), ...folders);
  if (platform === 'win32') {
    const local = join(env.LOCALAPPDATA || under('AppData', 'Local'), 'playbill');
    return { ...allIn(local), config: join(roaming(machine), 'playbill') };
  }
  if (platform === 'darwin') {
    const support = under('Library', 'Application Support', 'playbill');
    return { ...allIn(support), cache: under('Library', 'Caches', 'playbill') };
  }
  return {
    config: join(env.XDG_CONFIG_HOME || under('.config'), 'playbill'),
    data: join(env.XDG_DATA_HOME || under('.local', 'share'), 'playbill'),
    cache: join(env.XDG_CACHE_HOME || under('.cache'), 'playbill'),
  };
}

function home({ env, platform }: Machine): string {
  return (platform === 'win32' ? env.USERPROFILE : env.HOME) || homedir();
}

function roaming(machine: Machine): string {
  return machine.env.APPDATA || join(home(machine), 'AppData', 'Roaming');
}
