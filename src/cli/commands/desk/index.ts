import type { NextStep } from '../../../billing/purchase/next-steps.js';
import { checkPackageName } from '../../../billing/purchase/package-name.js';
import { targetOf, type Ref } from '../../../intake/ref.js';
import { inspect, type FoundPurchase } from '../../../operations/purchases/inspect.js';
import { hasCredentials } from '../../../play/credentials/find-credentials.js';
import { badInput, EXIT, interrupted, problemOf } from '../../../support/errors.js';
import { abbreviate } from '../../../support/words.js';
import { defineCommand, flagOf } from '../../core/command.js';
import type { Context } from '../../core/context.js';
import { GLOBAL_OPTIONS, type GlobalFlags } from '../../core/global-options.js';
import { main } from '../../core/main.js';
import { validatorFor, type Prompter } from '../../core/prompter.js';
import { distinctRefs, readPastes } from '../../input/refs.js';
import { inspectionView } from '../../output/views/inspection.js';
import { credentialSources } from '../../settings/open-session.js';
import { actionsFor, commandFor } from './actions.js';
import { readPaste } from './read-paste.js';

export default defineCommand({
  description: 'Paste something, read the explanation, choose an action, confirm.',
  effect: 'reads',
  examples: [],
  async run(context) {
    const { prompter, output } = context;
    if (!prompter || output.format !== 'table') {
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

  constructor(
    private readonly context: Context,
    private readonly prompter: Prompter,
  ) {}

  async serve(): Promise<number> {
    const { output } = this.context;
    if ((await this.context.settings()).target.kind === 'sandbox') {
      await this.context.sandbox();
      output.note('Names work here too: try active, grace, unacknowledged or coins.');
    }
    for (let goOn = true; goOn;) {
      try {
        const text = await this.askForPaste();
        goOn =
          !/^(|-|q|quit|exit)$/i.test(text) &&
          (await this.handlePurchase(await this.chooseRef(text)));
      } catch (error) {
        const found = problemOf(error);
        if (found.code === 'interrupted') return this.exitCode || EXIT.interrupted;
        output.show(found, (safe, style) => style.problem(safe));
      }
    }
    return this.exitCode;
  }

  private async askForPaste(): Promise<string> {
    const { host, output } = this.context;
    const question = 'Paste a token, order id, receipt or log, then press Enter.';
    if (!('setRawMode' in host.stdin)) return (await this.prompter.ask(question)).trim();
    output.show(
      question,
      (text, { color }) => `\n${color.bold(text)} ${color.dim('Ctrl-D quits.')}`,
    );
    return readPaste(host);
  }

  private async chooseRef(text: string): Promise<Ref> {
    const { context, prompter } = this;
    const refs = distinctRefs(await readPastes(context, [text]));
    const choices = refs.map((ref) => ({
      label: ref.orderId ?? abbreviate(targetOf(ref)),
      value: ref,
    }));
    const ref =
      refs.length === 1 && refs[0]
        ? refs[0]
        : await prompter.choose('That names several purchases. Which one?', choices);
    const { packageName, fallbackPackage } = await context.session();
    if (ref.packageName ?? packageName ?? fallbackPackage) return ref;
    const check = validatorFor(checkPackageName);
    const answer = await prompter.ask("The app's package name:", { check });
    return { ...ref, packageName: checkPackageName(answer) };
  }

  /** Explains one purchase and acts on it. False when the operator is done for good. */
  private async handlePurchase(ref: Ref): Promise<boolean> {
    const { context, prompter } = this;
    const session = await context.session();
    const { guards } = await context.settings();
    let found = await inspect(session, ref);
    if (context.host.signal.aborted) throw interrupted();
    await context.output.print(inspectionView, [found.error ? found : { ...found, next: [] }]);
    const known = session.packageName ?? session.fallbackPackage;
    const app = found.packageName && found.packageName !== known ? ['-p', found.packageName] : [];
    this.showCommand([...app, 'inspect', targetOf(ref)]);
    if (guards.readOnly) context.output.note('This profile is read-only.');

    while (!found.error) {
      const choice = await prompter.choose<NextStep | boolean>('What next?', [
        ...actionsFor(found, guards, context.now()),
        { label: 'Look up another purchase', value: true },
        { label: 'Quit', value: false },
      ]);
      if (typeof choice === 'boolean') return choice;
      await this.act([...app, ...(await commandFor(choice, found, guards, prompter))]);
      found = await inspect(session, ref);
      this.showState(found.error ? found.error.message : found);
    }
    return true;
  }

  private async act(args: string[]): Promise<void> {
    this.showCommand(args);
    const code = await runLine(this.context, args);
    if (code === EXIT.unknownOutcome) this.exitCode = code;
    if (code === EXIT.interrupted || this.context.host.signal.aborted) throw interrupted();
  }

  private showCommand(args: string[]): void {
    const { context } = this;
    const dryRun = context.flags.dryRun && !args.includes('inspect') ? ['--dry-run'] : [];
    context.output.show(context.suggest(...args, ...dryRun), (line, { color }) =>
      ['', color.dim('As a command:'), `  ${color.cyan(line)}`, ''].join('\n'),
    );
  }

  private showState(state: FoundPurchase | string): void {
    const text = typeof state === 'string' ? state : state.explanation;
    this.context.output.show(text, (safe, style) => `\n${style.paragraph(safe, 'Now: ')}\n`);
  }
}

/** Runs the very command that is shown, with its own preview and question. `--yes` is not passed on. */
function runLine({ host, flags }: Context, args: string[]): Promise<number> {
  const carried = [...Object.keys(GLOBAL_OPTIONS), 'dryRun'].flatMap((key) => {
    const value = flags[key as keyof GlobalFlags];
    return typeof value === 'string' ? [flagOf(key), value] : value ? [flagOf(key)] : [];
  });
  return main({ ...host, args: [...carried, ...args] });
}
