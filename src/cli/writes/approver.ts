import { badInput, PlaybillError } from '../../support/errors.js';
import { Approver } from '../../writes/consent.js';
import { type ConsentSource } from '../../writes/consent.js';
import { flagOf } from '../core/command.js';
import type { Context } from '../core/context.js';

const LONGEST_REASON = 1000;

/** Consent from `--yes` or a prompt. The profile's guards are checked with each write. */
export function approverOf(context: Context): Promise<Approver> {
  const { flags, prompter } = context;
  if (flags.yes) return makeApprover(context, { kind: 'yes' });
  if (!prompter) return makeApprover(context, { kind: 'nobody' });
  return makeApprover(context, { kind: 'prompt', confirm: (text) => prompter.confirm(text) });
}

/** The same, but a profile that forbids writing is an error now, before anything is read. */
export async function checkedApprover(context: Context): Promise<Approver> {
  return throwIfForbidden(await approverOf(context));
}

/** Consent from an option that asks for writes, such as `acknowledge`. `null` without it. */
export async function standingApprover(context: Context, option: string): Promise<Approver | null> {
  if (!(option in context.commandOptions)) throw new Error(`There is no ${flagOf(option)}`);
  if (!context.commandOptions[option]) return null;
  return throwIfForbidden(await makeApprover(context, { kind: 'standing' }));
}

/** Consent that the team gave earlier and the ledger keeps. This profile's guards still apply. */
export async function approverByOptIn(context: Context, reason: string): Promise<Approver> {
  return (await makeApprover(context, { kind: 'standing' })).withReason(reason);
}

export function reasonGiven({ flags }: Context): string | null {
  const reason = flags.reason?.trim() || null;
  if (reason && reason.length > LONGEST_REASON) {
    throw badInput(
      `The reason is longer than ${LONGEST_REASON} characters.`,
      'Cite a ticket instead.',
    );
  }
  return reason;
}

async function makeApprover(context: Context, source: ConsentSource): Promise<Approver> {
  if (context.effect !== 'changes-google') {
    throw new Error(`A command that ${context.effect} asked for consent to write`);
  }
  const { guards } = await context.settings();
  return new Approver(guards, source, context.flags.dryRun, reasonGiven(context));
}

function throwIfForbidden(approver: Approver): Approver {
  const forbidden = approver.objection();
  if (forbidden) throw PlaybillError.from(forbidden);
  return approver;
}
