import { isPackageName } from '../billing/purchase/package-name.js';
import type { Ledger } from '../ledger/ledger.js';
import { storeMessages, type NewMessage } from '../ledger/tables/notifications.js';
import type { Session } from '../writes/session.js';
import { messageIdOf, notificationIn } from './envelope.js';

const MOST_AT_ONCE = 250;

interface QueuedMessage {
  message: NewMessage;
  resolve: () => void;
  reject: (error: unknown) => void;
}

/** Makes messages durable. Those that arrive during one write share the next. */
export class Inbox {
  private readonly arrivals: QueuedMessage[] = [];
  private writing = false;

  constructor(
    private readonly session: Session,
    private readonly ledger: Ledger,
    private readonly onStored: () => void,
  ) {}

  /** Resolves once the message is in the ledger, whether this call put it there or an earlier. */
  store(text: string, idInHeader?: string): Promise<void> {
    // Neither database can hold NUL in text.
    const body = text.replaceAll('\0', '\uFFFD');
    const received = {
      messageId: messageIdOf(body, idInHeader),
      body,
      receivedAt: this.session.now(),
    };
    const named = this.session.packageName ?? notificationIn(received)?.packageName ?? '';
    const packageName = named.length < 256 && isPackageName(named) ? named : null;
    return new Promise((resolve, reject) => {
      this.arrivals.push({ message: { ...received, packageName }, resolve, reject });
      if (!this.writing) void this.write();
    });
  }

  private async write(): Promise<void> {
    this.writing = true;
    do {
      await new Promise(setImmediate);
      const batch = this.arrivals.splice(0, MOST_AT_ONCE);
      try {
        await storeMessages(
          this.ledger,
          batch.map(({ message }) => message),
        );
        for (const { resolve } of batch) resolve();
        this.onStored();
      } catch (error) {
        for (const { reject } of batch) reject(error);
      }
    } while (this.arrivals.length > 0);
    this.writing = false;
  }
}
