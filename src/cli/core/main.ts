import { CommanderError } from 'commander';
import { EXIT } from '../../support/errors.js';
import type { Host } from './host.js';
import { Program } from './program.js';

/** Runs one command line and returns its exit code. Help loads nothing beyond the parser. */
export async function main(host: Host): Promise<number> {
  const program = new Program(host);
  try {
    const invocation = await program.parse(host.args);
    if (!invocation && !(host.stdin.isTTY && host.stdout.isTTY)) {
      program.printHelp();
      return EXIT.ok;
    }
    const { execute, executeDesk } = await import('./execute.js');
    return await (invocation ? execute(host, invocation) : executeDesk(host, program.flags));
  } catch (error) {
    if (error instanceof CommanderError && error.exitCode === 0) return EXIT.ok;
    const { reportStartFailure } = await import('./failure.js');
    return reportStartFailure(host, error, program.path);
  }
}
