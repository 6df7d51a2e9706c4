import type { Readable } from 'node:stream';
import { checkPackageName } from '../../../billing/purchase/package-name.js';
import { makeRef, targetOf, type Ref } from '../../../intake/ref.js';
import { inspectCustomer, inspectTogether } from '../../../operations/purchases/customer.js';
import {
  inspect,
  type FoundPurchase,
  type Inspection,
} from '../../../operations/purchases/inspect.js';
import { hasCredentials } from '../../../play/credentials/find-credentials.js';
import { badInput, EXIT, interrupted, problemOf } from '../../../support/errors.js';
import { count, listOf } from '../../../support/words.js';
import { defineCommand, flagOf } from '../../core/command.js';
import type { Context } from '../../core/context.js';
import { GLOBAL_OPTIONS, type GlobalFlags } from '../../core/global-options.js';
import { main } from '../../core/main.js';
import { validatorFor, type Choice, type Prompter } from '../../core/prompter.js';
import { asUnknownCustomer, customerNamedBy } from '../../input/customer-input.js';
import { distinctRefs, readPastes, refuseExternalIds } from '../../input/refs.js';
import type { Together } from '../../output/views/purchase-table.js';
import { credentialSources } from '../../settings/open-session.js';
import { accessExportIn } from './access-export.js';
import { actionsFor, commandFor, type Step } from './actions.js';
import { chargebackChoices } from './chargebacks.js';
import { chooseLedgerCommand } from './ledger-menu.js';
import { readPaste } from './read-paste.js';
import { chooseRetentionStep, mayHaveRetentionSteps } from './retention.js';
import { labelOf, Screen } from './screen.js';

/** Where the operator goes from a menu. */
type Leave = 'list' | 'another' | 'quit';

const LEAVE: Choice<Leave>[] = [
  { label: 'Look up another purchase', value: 'another' },
  { label: 'Quit', value: 'quit' },
];
const BACK_TO_LIST: Choice<Leave> = { label: 'Back to the list', value: 'list' };
const RETENTION = { label: 'Retention offers and plan transitions', value: 'retention' } as const;
const MOST_LISTED = 200;
const NO_PROFILE =
  'No profile is in use, so playbill uses the credentials that it found, on real purchases. Run `playbill init` to save your app and key, or `playbill --sandbox` to practise on made-up purchases.';

export default defineCommand({
  description: 'Paste something, read the explanation, choose an action, confirm.',
  effect: 'reads',
  examples: [],
  async run(context) {
    const { prompter, output } = context;
    if (!prompter || !context.host.stdin.isTTY || output.format !== 'table') {
      throw badInput('No command is named.', 'See playbill --help.');
    }
    const settings = await context.settings();
    if (
      settings.target.kind === 'google' &&
      !hasCredentials(credentialSources(context, settings))
    ) {
      return welcome(context, prompter);
    }
    return new Desk(context, prompter).serve();
  },
});

async function welcome(context: Context, prompter: Prompter): Promise<number> {
  const choice = await prompter.choose('playbill is not connected to Google Play yet.', [
    { label: 'Try it on made-up purchases (playbill --sandbox)', value: '--sandbox' },
    { label: 'Connect my app (playbill init)', value: 'init' },
    { label: 'See every command (playbill --help)', value: '--help' },
  ]);
  return runLine(context, [choice]);
}

class Desk {
  /** Once a write has an unknown outcome, the desk exits with that code whatever follows. */
  private exitCode: number = EXIT.ok;
  /** What Ctrl-C says. While a command runs, only that command knows what it has sent. */
  private farewell: string | null = 'Stopped. Nothing was sent.';
  private readonly screen: Screen;

  constructor(
    private readonly context: Context,
    private readonly prompter: Prompter,
  ) {
    this.screen = new Screen(context);
  }

  async serve(): Promise<number> {
    const { output } = this.context;
    const { target, profileName } = await this.context.settings();
    if (target.kind === 'sandbox') {
      await this.context.sandbox();
      output.note('You can also type a name here: try active, grace, unacknowledged or coins.');
    } else if (target.kind === 'google' && profileName === null) {
      output.note(NO_PROFILE);
    }
    output.note('For totals, past actions and chargebacks, type ledger.');
    output.note('To check your own database, paste its export, or the name of that file.');
    for (let goOn = true; goOn;) {
      try {
        const text = await this.askForPaste();
        goOn = !/^(|-|q|quit|exit)$/i.test(text) && (await this.handlePaste(text)) !== 'quit';
      } catch (error) {
        const found = problemOf(error);
        if (found.code === 'interrupted') {
          if (this.farewell) output.note(this.farewell);
          return this.exitCode || EXIT.interrupted;
        }
        output.show(found, (safe, style) => style.problem(safe));
      }
    }
    return this.exitCode;
  }

  private async askForPaste(): Promise<string> {
    const { host, output } = this.context;
    const question = 'Paste an order id, token, user id or receipt, then press Enter.';
    if (!('setRawMode' in host.stdin)) return (await this.prompter.ask(question)).trim();
    output.show(
      question,
      (text, { color }) => `\n${color.bold(text)} ${color.dim('Ctrl-D quits.')}`,
    );
    return readPaste(host);
  }

  private async handlePaste(text: string): Promise<Leave> {
    const { context } = this;
    if (text.toLowerCase() === 'ledger') {
      const line = await chooseLedgerCommand(context, this.prompter);
      if (line) await this.act(line);
      return 'another';
    }
    const exported = await accessExportIn(context, text);
    if (exported) {
      await this.act(['reconcile', '--from', exported.file], exported.stdin);
      return 'another';
    }
    const session = await context.session();
    const customer = await customerNamedBy(context, text);
    if (customer?.refs.length) {
      if (customer.elsewhere) context.output.note(customer.elsewhere);
      return this.handleList(() => inspectCustomer(session, customer), 'user');
    }
    const pasted = distinctRefs(await readPastes(context, [text]));
    await refuseExternalIds(context, pasted);
    if (pasted.length > MOST_LISTED) {
      const message = `That names ${count(pasted.length, 'purchase')}, and the desk lists ${MOST_LISTED}.`;
      throw badInput(message, 'Save them in a file, and use playbill inspect --from FILE.');
    }
    const refs = await this.withApp(pasted);
    const read = async () =>
      (await inspectTogether(session, refs)).map((result) => asUnknownCustomer(result, customer));
    return this.handleList(read, 'paste');
  }

  private async withApp(refs: Ref[]): Promise<Ref[]> {
    const { packageName, fallbackPackage } = await this.context.session();
    if (packageName ?? fallbackPackage ?? refs.every((ref) => ref.packageName)) return refs;
    const check = validatorFor(checkPackageName);
    const answer = checkPackageName(await this.prompter.ask("The app's package name:", { check }));
    return refs.map((ref) => ({ ...ref, packageName: ref.packageName ?? answer }));
  }

  /** Shows the purchases as a table, unless there is only one, and handles those that are chosen. */
  private async handleList(read: () => Promise<Inspection[]>, together: Together): Promise<Leave> {
    for (;;) {
      const byIdentity = (await read()).map((result) => [identityOf(result), result] as const);
      const results = [...new Map(byIdentity).values()];
      const [first] = results;
      if (first && results.length === 1) return this.handlePurchase(first, LEAVE);
      await this.screen.table(results, together);
      const choice = await this.prompter.choose<Inspection | string[] | Leave>('Which one?', [
        ...results.map((result) => ({ label: labelOf(result), value: result })),
        ...(await this.refundOfSeveral(results)),
        ...LEAVE,
      ]);
      if (typeof choice === 'string') return choice;
      if (Array.isArray(choice)) await this.act(choice);
      else {
        const leave = await this.handlePurchase(choice, [BACK_TO_LIST, ...LEAVE]);
        if (leave !== 'list') return leave;
      }
    }
  }

  /** As prose and not as a list, so that `refund` asks which of them. */
  private async refundOfSeveral(results: Inspection[]): Promise<Choice<string[]>[]> {
    const orders = results.flatMap((one) => one.namedOrder ?? (one.error ? null : one.order) ?? []);
    const paid = orders.filter(({ remaining }) => remaining?.micros);
    const apps = new Set(paid.map(({ packageName }) => packageName));
    if (paid.length < 2 || apps.size > 1 || (await this.context.settings()).guards.readOnly)
      return [];
    const prose = `Some of ${listOf(paid.map(({ orderId }) => orderId))}`;
    const app = await this.appOption([...apps][0] ?? null);
    return [{ label: 'Refund several of these', value: [...app, 'refund', prose] }];
  }

  /** Explains one purchase and acts on it. */
  private async handlePurchase(first: Inspection, exits: Choice<Leave>[]): Promise<Leave> {
    const { context, prompter, screen } = this;
    const session = await context.session();
    const { guards } = await context.settings();
    const app = await this.appOption(first.packageName);
    const ref = refTo(first);
    let hasActed = false;
    for (let found = first; ;) {
      if (context.host.signal.aborted) throw interrupted();
      if (found.error) {
        await screen.inFull(found);
        return exits.includes(BACK_TO_LIST) ? prompter.choose('What next?', exits) : 'another';
      }
      const menu: Choice<Step | 'retention' | 'full' | Leave>[] = [
        ...(guards.readOnly ? [] : await chargebackChoices(context, found)),
        ...actionsFor(found, guards, context.now()),
        ...(mayHaveRetentionSteps(found) && !guards.readOnly ? [RETENTION] : []),
        { label: 'See every field', value: 'full' },
        ...exits,
      ];
      const name = found.namedOrder?.orderId ?? found.order?.orderId ?? targetOf(ref);
      // What the write reported matters more than the facts that were shown before it.
      if (hasActed) screen.verdict(found, menu.length);
      else
        await screen.card(
          found,
          context.suggest(...app, 'inspect', name),
          menu.length,
          guards.readOnly,
        );
      const chosen = await prompter.choose('What next?', menu);
      const choice =
        chosen === 'retention' ? await chooseRetentionStep(context, found, prompter) : chosen;
      hasActed = false;
      if (choice === null) continue;
      if (choice === 'full' || (typeof choice !== 'string' && choice.args.includes('--history'))) {
        const leave = await this.showMore(found, choice === 'full', exits);
        if (leave) return leave;
      } else if (typeof choice === 'string') {
        return choice;
      } else if (choice.command === 'inspect') {
        const linked = makeRef({ token: choice.args[0], packageName: found.packageName });
        return this.handlePurchase(await inspect(session, linked), exits);
      } else {
        await this.act([...app, ...(await commandFor(choice, found, guards, prompter))]);
        found = await inspect(session, ref);
        hasActed = true;
      }
    }
  }

  /** Every field, or the history, above a menu that is short enough to leave it in view. */
  private async showMore(found: FoundPurchase, inFull: boolean, exits: Choice<Leave>[]) {
    const menu = [{ label: 'Back to the purchase', value: null }, ...exits];
    const session = await this.context.session();
    const shown = inFull ? found : await inspect(session, refTo(found), { history: true });
    if (shown.error || inFull) await this.screen.inFull(shown);
    else await this.screen.history(shown);
    return this.prompter.choose<Leave | null>('What next?', menu);
  }

  private async appOption(packageName: string | null): Promise<string[]> {
    const session = await this.context.session();
    const assumed = session.packageName ?? session.fallbackPackage;
    return packageName && packageName !== assumed ? ['-p', packageName] : [];
  }

  private async act(args: string[], stdin?: Readable): Promise<void> {
    this.showCommand(args);
    this.farewell = null;
    const code = await runLine(this.context, args, stdin);
    if (code === EXIT.unknownOutcome) this.exitCode = code;
    if (code === EXIT.interrupted || this.context.host.signal.aborted) throw interrupted();
    this.farewell = 'Stopped. Nothing was sent after the last result above.';
  }

  private showCommand(args: string[]): void {
    const { context } = this;
    const dryRun = context.flags.dryRun ? ['--dry-run'] : [];
    context.output.show(context.suggest(...args, ...dryRun), (line, { color }) =>
      ['', color.dim('As a command:'), `  ${color.cyan(line)}`, ''].join('\n'),
    );
  }
}

function identityOf({ token, target, namedOrder }: Inspection): string {
  return `${token ?? target} ${namedOrder?.orderId ?? ''}`;
}

/** What reads the same purchase again, with the order that was asked about. */
function refTo({ target, token, orderId, packageName, kind }: Inspection): Ref {
  const named = target === token ? { token, orderId } : { orderId: target };
  return makeRef({ ...named, packageName, kindHint: kind });
}

/** Runs the very command that is shown, with its own preview and question. `--yes` is not passed on. */
function runLine({ host, flags }: Context, args: string[], stdin?: Readable): Promise<number> {
  const carried = [...Object.keys(GLOBAL_OPTIONS), 'dryRun'].flatMap((key) => {
    const value = flags[key as keyof GlobalFlags];
    return typeof value === 'string' ? [flagOf(key), value] : value ? [flagOf(key)] : [];
  });
  return main({ ...host, ...(stdin && { stdin }), args: [...carried, ...args] });
}
