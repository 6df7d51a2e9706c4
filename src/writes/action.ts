import type { Session } from './session.js';
import type { ActionDeclaration, LocatedWrite, Write } from './types.js';

/** One kind of change at Google. `Args` is what a command says about one use of it. */
export interface Action<Args> extends ActionDeclaration {
  /** Describes a write. Only the door (`single.ts` and `batch/driver.ts`) can send it. */
  write: (args: Args) => Write;
}

export interface ActionDefinition<Args> extends Omit<ActionDeclaration, 'benefitOf'> {
  /** If so, the profile's refund ceilings apply to the plan's amount. */
  givesMoneyBack: boolean | ((args: Args) => boolean);
  /** Without this, an action that gives money back counts with exactly its plan's amount. */
  benefitOf?: ActionDeclaration['benefitOf'];
  /** What the operator named. */
  target: (args: Args) => string;
  locate: (session: Session, args: Args) => Promise<LocatedWrite>;
}

export function defineAction<Args>(definition: ActionDefinition<Args>): Action<Args> {
  const { givesMoneyBack, target, locate, ...declared } = definition;
  const action: ActionDeclaration = {
    benefitOf: givesMoneyBack === false ? null : () => ({ money: 'exact' }),
    ...declared,
  };
  return {
    ...action,
    write: (args) => ({
      action,
      givesMoneyBack: typeof givesMoneyBack === 'boolean' ? givesMoneyBack : givesMoneyBack(args),
      target: target(args),
      locate: (session) => locate(session, args),
    }),
  };
}
